/* The lines of a text file, whatever its compression, byte-order mark and line ends. */
#ifndef CTL_SOURCE_H
#define CTL_SOURCE_H

#include "failure.h"

typedef struct source source;

/* "-" is standard input. `path` and `why` must outlive the source. Returns NULL on failure. */
source *source_open(const char *path, failure *why);
void source_close(source *input);

/* The next line that is not blank, without its indentation and valid until the next call.
 * NULL at the end of the file and after a failure. */
const char *source_line(source *input);
bool source_failed(const source *input);

/* Reports a fault as "FILE:LINE: cause", unless one is reported already. Returns false. */
bool source_fail(source *input, const char *format, ...) __attribute__((format(printf, 2, 3)));

#endif
