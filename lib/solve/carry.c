/* Moving a history to the next version of its system. Its solutions are wrong there, but their span
 * is still a good place to start, once it is orthonormal in the new inner product. */
#include "base/error.h"
#include "krylov/vector.h"
#include "solve/history.h"
#include "solve/workspace.h"
#include "system/whitened.h"

typedef struct carrier {
    tcg_whitened from, to;
    double *y, *s;
} carrier;

static void lay_out(carrier *C, tcg_arena *arena, const tricg_history *old,
                    const tricg_system *system, tricg_pool *pool)
{
    tcg_whitened_take(&C->from, arena, old->system, pool, 1);
    tcg_whitened_take(&C->to, arena, system, pool, 1);
    C->y = tcg_take_doubles(arena, C->to.op.n);
    C->s = tcg_take_doubles(arena, C->to.op.n);
}

/* With old Y = new Y T, adding the old basis leaves T in R, and the solutions are T R_old. A
 * column that turns out to be dependent ends the history there. */
static void refill(const carrier *C, tricg_history *fresh, const tricg_history *old)
{
    for (int j = 0; j < old->count && fresh->count == j; j++) {
        tcg_unwhiten_solution(&C->from, tcg_column(&old->Y, j), C->y);
        tcg_whiten_solution(&C->to, C->y, C->s, C->y);
        tcg_history_add(&C->to.op, fresh, false, C->y, C->s);
    }
    int stride = old->window + 1;
    for (int j = 0; j < fresh->count; j++) {
        tcg_zero(stride - j - 1, fresh->R + (ptrdiff_t)j * stride + j + 1);
    }
    cblas_dtrmm(CblasColMajor, CblasRight, CblasUpper, CblasNoTrans, CblasNonUnit, fresh->count,
                fresh->count, 1, old->R, stride, fresh->R, stride);
}

tricg_code tricg_history_carry(tricg_history *fresh, const tricg_history *old,
                               tricg_workspace *workspace, tricg_error *error)
{
    if (!fresh || !old || !workspace || fresh->count > 0 || fresh->window != old->window ||
        fresh->system->A.rows != old->system->A.rows ||
        fresh->system->A.cols != old->system->A.cols) {
        return tcg_fail(error, TRICG_INVALID,
                        "a history is carried into an empty one of the same window and sizes");
    }
    tricg_code usable = tcg_system_check_matrices(old->system, error);
    if (usable || (usable = tcg_system_check_matrices(fresh->system, error))) {
        return usable;
    }
    if (old->system->turned != fresh->system->turned || !tcg_keeps_history(fresh->system)) {
        return TRICG_OK;
    }
    carrier C;
    tcg_arena arena = {0};
    lay_out(&C, &arena, old, fresh->system, workspace->pool);
    tricg_code code = tcg_workspace_lend(workspace, &arena, error);
    if (code == TRICG_OK) {
        lay_out(&C, &arena, old, fresh->system, workspace->pool);
        tcg_pool_enter(workspace->pool);
        refill(&C, fresh, old);
        tcg_pool_leave(workspace->pool);
    }
    return code;
}
