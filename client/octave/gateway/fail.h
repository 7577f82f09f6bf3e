/* The library's codes as exceptions. */
#ifndef GATEWAY_FAIL_H
#define GATEWAY_FAIL_H

#include <tricg-client.h>

/* Leaves the MEX file at once, so whatever has been allocated must belong to a connection. */
_Noreturn void fail(tricg_client_code code, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

void fail_unless_ok(tricg_client_code code, const tricg_client *client);

#endif
