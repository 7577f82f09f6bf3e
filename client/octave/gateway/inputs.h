/* From the interpreter's arrays to C's. The .m files have converted them to the one type that is
 * taken here; any other is an error. */
#ifndef GATEWAY_INPUTS_H
#define GATEWAY_INPUTS_H

#include "call.h"

#include <mex.h>

double input_number(const mxArray *array);

/* Any empty array is "". */
void input_text(const mxArray *array, char text[TEXT_SIZE]);

/* A, M, N, K and W, each sparse or []. */
void input_matrices(call *C, const mxArray *const *arrays);

/* m, n, the right-hand sides, and a guess or []. */
void input_right_hand_sides(call *C, const mxArray *const *arrays);

#endif
