/* A null vector y of S is one of K, with x = -inv(M) A y. */
#include "base/error.h"
#include "krylov/vector.h"
#include "setup/setup.h"
#include "split/whitened.h"

#include <stdlib.h>

static double *lay_out(tcg_whitened *W, tcg_arena *arena, const tcg_split *split)
{
    tcg_whitened_take(W, arena, split, NULL, 1);
    return tcg_take_doubles(arena, (1 + TCG_NULL_SCRATCH) * (size_t)split->K->order);
}

tricg_code tcg_unwhiten_null_vectors(tcg_split *split, tricg_error *error)
{
    const tcg_matrix *K = split->K;
    const tcg_weight *weight = &split->weight;
    split->null.more = weight->more_null;
    if (weight->nullity == 0) {
        return TRICG_OK;
    }
    tcg_whitened W;
    tcg_arena arena = {0};
    lay_out(&W, &arena, split);
    bool ok = tcg_arena_allocate(&arena);
    double *v = ok ? lay_out(&W, &arena, split) : NULL;
    for (ptrdiff_t k = 0; ok && k < weight->nullity; k++) {
        double *scratch = v + K->order;
        tcg_copy(W.op.n, weight->null + k * W.op.n, scratch + W.op.m);
        W.op.apply(W.op.context, scratch + W.op.m, scratch);
        tcg_scale(W.op.m, -1, scratch);
        tcg_unwhiten(&W, 1, scratch, v);
        ok = !tcg_null_normalize(K, &split->null, v, scratch) || tcg_null_add(K, &split->null, v);
    }
    if (ok) {
        tcg_null_classify(K, &split->null, v);
    }
    free(arena.base);
    return ok ? TRICG_OK : tcg_no_memory(error, "null vectors");
}
