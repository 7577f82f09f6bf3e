/* The kernels of L diag(sign) L' in TCG_BITS of precision. */
#include "kernels/ldl/assemble.h"
#include "kernels/ldl/eliminate.h"
#include "kernels/ldl/solve.h"
#include "kernels/naming.h"

const tcg_ldl_kernels TCG_LDL_TABLE(TCG_BITS) = {
    sizeof(real), RAISED_PIVOT, assemble, add_child, eliminate, solve, scratch_for,
};
