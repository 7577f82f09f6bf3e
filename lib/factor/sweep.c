/* Triangular solves: the branches side by side, and the trunk alone. */
#include "factor/root.h"

#include <string.h>

typedef struct sweep {
    void (*kernel)(const tcg_panels *L, const tcg_run *run, double *x);
    const tcg_panels *L;
    double *x;
} sweep;

static void sweep_branch(void *context, int part, int parts)
{
    (void)parts;
    const sweep *S = context;
    S->kernel(S->L, &S->L->branch[part], S->x);
}

void tcg_forward(const tcg_team *team, const tcg_lane_kernels *kernels, const tcg_panels *L,
                 double *x)
{
    if (L->count == 0) {
        return;
    }
    ptrdiff_t lanes = kernels->lanes;
    double *copy = x + L->n * lanes;
    memset(copy, 0, tcg_panels_slack(L) * lanes * sizeof *copy);
    tcg_team_run(team, L->branches, sweep_branch, &(sweep){kernels->forward, L, x});
    for (int b = 1; b < L->branches; b++) {
        for (int i = 0; i < L->trunk_rows; i++) {
            for (int l = 0; l < lanes; l++) {
                x[L->trunk_row[i] * lanes + l] += *copy++;
            }
        }
    }
    kernels->forward(L, &L->trunk, x);
}

void tcg_backward(const tcg_team *team, const tcg_lane_kernels *kernels, const tcg_panels *L,
                  double *x)
{
    if (L->count == 0) {
        return;
    }
    ptrdiff_t lanes = kernels->lanes;
    double *copy = x + L->n * lanes;
    kernels->backward(L, &L->trunk, x);
    for (int b = 1; b < L->branches; b++) {
        for (int i = 0; i < L->trunk_rows; i++) {
            for (int l = 0; l < lanes; l++) {
                *copy++ = x[L->trunk_row[i] * lanes + l];
            }
        }
    }
    tcg_team_run(team, L->branches, sweep_branch, &(sweep){kernels->backward, L, x});
}
