/* Users' text, made safe for a log or a terminal. */
#ifndef PROTO_PRINTABLE_H
#define PROTO_PRINTABLE_H

/* The bytes of the printable character at the start of `text`, or zero if there is none. */
int proto_printable_length(const char *text);

/* Replaces control characters, line separators and invalid UTF-8 by '?'. */
void proto_make_printable(char *text);

#endif
