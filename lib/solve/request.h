#ifndef TCG_REQUEST_H
#define TCG_REQUEST_H

#include "tricg.h"

/* Copies a caller's request, and checks it and its vectors against the system. */
tricg_code tcg_request_read(tricg_request *request, const tricg_request *given,
                            const tricg_system *system, tricg_error *error);

#endif
