/* Putting K's entries and the children's updates into a front. */
#ifndef TCG_ASSEMBLE_H
#define TCG_ASSEMBLE_H

#include "kernels/ldl.h"
#include "kernels/ldl/real.h"

#include <string.h>

/* An entry with no place in the front is in an earlier one, in a fixed row's column, or rounding
 * that has no mirror image. It lands in the padding, which saves a branch. */
static void assemble(const tcg_front *F, const tcg_scaled *X, const tcg_supernodes *S)
{
    const tcg_csr K = *X->K;
    ptrdiff_t stride = tcg_stride_of_columns(F->height);
    memset(F->columns, 0, F->width * stride * sizeof(real));
    for (int j = 0; j < F->width; j++) {
        real *column = (real *)F->columns + j * stride;
        int i = X->order[S->first[F->supernode] + j];
        tcg_csr_prefetch(&K, X->order, S->first[F->supernode] + j, S->n);
        for (int64_t e = K.start[i]; e < K.start[i + 1]; e++) {
            unsigned position = F->position[K.col[e]];
            column[position < (unsigned)F->height ? position : (unsigned)F->height] =
                (real)(X->rows[i] * K.value[e] * X->cols[K.col[e]]);
        }
        column[F->height] = 0;
    }
}

/* Some columns of a child's update, on their way to a block whose first row and column is `origin`.
 */
typedef struct addition {
    tcg_child child;
    int first, last;
    real *block;
    int origin;
    ptrdiff_t stride;
} addition;

/* Rows go a pack at a time where their positions are consecutive. */
static void add_part(void *context, int part, int parts)
{
    const addition A = *(const addition *)context;
    const int32_t *position = A.child.position;
    ptrdiff_t stride = tcg_padded(A.child.rows);
    for (int j = A.first + part; j < A.last; j += parts) {
        const real *from = (const real *)A.child.update + j * stride;
        real *to = A.block + (position[j] - A.origin) * A.stride;
        int i = j;
        for (; i + PACKED <= A.child.rows; i += PACKED) {
            real *run = to + (position[i] - A.origin);
            if (position[i + PACKED - 1] - position[i] == PACKED - 1) {
                store(run, load(run) + load(from + i));
                continue;
            }
            for (int k = i; k < i + PACKED; k++) {
                to[position[k] - A.origin] += from[k];
            }
        }
        for (; i < A.child.rows; i++) {
            to[position[i] - A.origin] += from[i];
        }
    }
}

static void add_child(const tcg_team *team, const tcg_front *F, const tcg_child *child,
                      bool to_update)
{
    int among_own = 0;
    while (among_own < child->rows && child->position[among_own] < F->width) {
        among_own++;
    }
    addition A = {*child, 0, among_own, F->columns, 0, tcg_stride_of_columns(F->height)};
    if (to_update) {
        A = (addition){*child,    among_own, child->rows,
                       F->update, F->width,  tcg_padded(F->height - F->width)};
    }
    double bytes = (double)sizeof(real) * child->rows * (A.last - A.first);
    tcg_team_run(team, tcg_parts_for(team->parts, bytes), add_part, &A);
}

#endif
