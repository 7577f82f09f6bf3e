#include "fail.h"

#include <mex.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

static const char *const IDENTIFIERS[] = {
    [TRICG_CLIENT_INVALID] = "tricg:invalid",    [TRICG_CLIENT_NO_DAEMON] = "tricg:noDaemon",
    [TRICG_CLIENT_NOT_FOUND] = "tricg:notFound", [TRICG_CLIENT_EXISTS] = "tricg:exists",
    [TRICG_CLIENT_NO_MEMORY] = "tricg:noMemory", [TRICG_CLIENT_PROTOCOL] = "tricg:protocol",
    [TRICG_CLIENT_DENIED] = "tricg:denied",      [TRICG_CLIENT_CONFLICT] = "tricg:conflict",
};

void fail(tricg_client_code code, const char *format, ...)
{
    char message[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    bool named = code < sizeof IDENTIFIERS / sizeof *IDENTIFIERS && IDENTIFIERS[code];
    mexErrMsgIdAndTxt(named ? IDENTIFIERS[code] : "tricg:refused", "%s", message);
    abort(); /* not reached, though mex.h does not say so */
}

void fail_unless_ok(tricg_client_code code, const tricg_client *client)
{
    if (code != TRICG_CLIENT_OK) {
        fail(code, "%s", tricg_client_error(client));
    }
}
