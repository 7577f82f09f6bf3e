/* One set of kernels. The build compiles this file per instruction set, naming it each time. */
#include "kernels/interleave.h"
#include "kernels/kernels.h"
#include "kernels/product.h"
#include "kernels/sweep.h"
#include "kernels/update.h"

const tcg_kernels TCG_SET = {
    .name = TCG_SET_NAME,
    .multiply = multiply,
    .forward = forward,
    .backward = backward,
    .interleave = interleave,
    .separate = separate,
    .squares = squares,
    .axpy_dot = axpy_dot,
    .tricg_advance = tricg_advance,
    .cg_residual = cg_residual,
    .cg_advance = cg_advance,
};
