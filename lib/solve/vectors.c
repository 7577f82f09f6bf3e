/* A subspace's vectors in the caller's terms. */
#include "base/error.h"
#include "deflation/subspace.h"
#include "krylov/vector.h"
#include "solve/workspace.h"
#include "split/whitened.h"
#include "system/system.h"

static double *lay_out(tcg_whitened *W, tcg_arena *arena, const tricg_system *system,
                       tricg_pool *pool)
{
    tcg_whitened_take(W, arena, &system->split, pool, 1);
    return tcg_take_doubles(arena, 2 * ((size_t)W->op.m + W->op.n));
}

tricg_code tricg_subspace_vectors(const tricg_subspace *subspace, const tricg_system *system,
                                  tricg_workspace *workspace, int index, double *u, double *v,
                                  tricg_error *error)
{
    if (!subspace || subspace->system != system || !workspace || index < 0 ||
        index >= subspace->info.triplets || !u || !v) {
        return tcg_fail(error, TRICG_INVALID,
                        "the system has no such triplet, or an argument is NULL");
    }
    if (system->split.weight.kind != TRICG_WEIGHT_N) {
        return tcg_fail(error, TRICG_INVALID, "there are singular vectors only under --weight n");
    }
    tcg_whitened W;
    tcg_arena arena = {0};
    lay_out(&W, &arena, system, workspace->pool);
    tricg_code code = tcg_workspace_lend(workspace, &arena, error);
    if (code != TRICG_OK) {
        return code;
    }
    double *pair = lay_out(&W, &arena, system, workspace->pool);
    const tcg_operator *op = &W.op;
    double *z = pair + op->m + op->n;
    tcg_copy(op->n, tcg_column(&subspace->V, index), pair + op->m);
    op->apply(op->context, pair + op->m, pair);
    tcg_scale(op->m, 1 / tcg_norm(op, TCG_LONG, pair), pair);
    tcg_scale(op->n, system->split.turned ? -1 : 1, pair + op->m); /* which a correction undoes */
    tcg_unwhiten(&W, 1, pair, z);
    tcg_copy(system->K->m, z, u);
    tcg_copy(system->K->order - system->K->m, z + system->K->m, v);
    return TRICG_OK;
}
