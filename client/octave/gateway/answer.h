/* From a call that has succeeded to the interpreter's arrays. */
#ifndef GATEWAY_ANSWER_H
#define GATEWAY_ANSWER_H

#include "call.h"

#include <mex.h>

/* A cell: {z, results} for a solve, {values, result} for svd, and otherwise {the reply's JSON}. */
mxArray *answer_of(const call *C);

#endif
