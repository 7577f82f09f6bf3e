/* The bytes of a file, whatever its compression; or its lines, whatever their encoding and ends. */
#ifndef CTL_SOURCE_H
#define CTL_SOURCE_H

#include "failure.h"

#include <stddef.h>

typedef struct source source;

/* "-" is standard input. `path` and `why` must outlive the source. Returns NULL on failure. */
source *source_open(const char *path, failure *why);
void source_close(source *input);

/* Before any line is read: the first bytes, or all of them, followed by a NUL. The latter returns
 * NULL on failure. */
const char *source_peek(const source *input, size_t *length);
const char *source_all(source *input, size_t *length);

/* The path, if opening it gives the same bytes; otherwise NULL. */
const char *source_plain_path(const source *input);

/* The next line that is not blank, without its indentation and valid until the next call.
 * NULL at the end of the file and after a failure. */
const char *source_line(source *input);
bool source_failed(const source *input);

/* The last line read, with its indentation. */
const char *source_whole_line(const source *input);

/* The number of the last line read; and a way to make a later fault that of an earlier line. */
long long source_line_number(const source *input);
void source_blame(source *input, long long line);

/* Reports a fault as "FILE:LINE: cause", unless one is reported already. Returns false. */
bool source_fail(source *input, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Takes the reported fault back, into `kept` unless that is NULL. */
void source_retract(source *input, failure *kept);

#endif
