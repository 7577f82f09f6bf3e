/* Text that crosses the wire: names, and numbers whatever the caller's locale. */
#ifndef PROTO_TEXT_H
#define PROTO_TEXT_H

#include "proto/error.h"
#include "proto/printable.h"

enum { PROTO_NAME_MAX = 128, PROTO_NUMBER_SIZE = 32 };

/* A name of a system or a stream: 1 to PROTO_NAME_MAX bytes of printable UTF-8. */
bool proto_check_name(const char *name, const char *what, proto_error *error);

/* Text that reads back as the same double. */
void proto_format_number(double value, char text[PROTO_NUMBER_SIZE]);

/* True if the whole text is one finite number. */
bool proto_parse_number(const char *text, double *value);

#endif
