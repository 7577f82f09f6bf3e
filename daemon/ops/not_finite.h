/* Naming a NaN or an Inf by its place in the vectors as the client gave them. */
#ifndef DAEMON_NOT_FINITE_H
#define DAEMON_NOT_FINITE_H

#include "net/arguments.h"

/* For a column of blocks of m and n values. False if all of them are finite. */
bool not_finite_locate(const arguments_t *given, const tricg_request *column, int64_t m, int64_t n,
                       proto_error *error);

#endif
