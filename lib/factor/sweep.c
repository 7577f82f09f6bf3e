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
    S->kernel(S->L, &S->L->run[part], S->x);
}

static void forward(const tcg_team *team, const tcg_lane_kernels *kernels, const tcg_panels *L,
                    double *x)
{
    ptrdiff_t lanes = kernels->lanes;
    double *copy = x + L->n * lanes;
    memset(copy, 0, tcg_branch_slack(L) * lanes * sizeof *copy);
    tcg_team_run(team, L->branches, sweep_branch, &(sweep){kernels->forward, L, x});
    for (int b = 1; b < L->branches; b++) {
        for (int i = 0; i < L->trunk_rows; i++) {
            for (int l = 0; l < lanes; l++) {
                x[L->trunk_row[i] * lanes + l] += *copy++;
            }
        }
    }
    kernels->forward(L, &L->run[TCG_TRUNK], x);
}

static void backward(const tcg_team *team, const tcg_lane_kernels *kernels, const tcg_panels *L,
                     double *x)
{
    ptrdiff_t lanes = kernels->lanes;
    double *copy = x + L->n * lanes;
    kernels->backward(L, &L->run[TCG_TRUNK], x);
    for (int b = 1; b < L->branches; b++) {
        for (int i = 0; i < L->trunk_rows; i++) {
            for (int l = 0; l < lanes; l++) {
                *copy++ = x[L->trunk_row[i] * lanes + l];
            }
        }
    }
    tcg_team_run(team, L->branches, sweep_branch, &(sweep){kernels->backward, L, x});
}

/* Moves `lanes` values of each of `count` elements, which lie those strides apart. */
static inline void move(ptrdiff_t count, int lanes, const double *from, int from_stride, double *to,
                        int to_stride)
{
    for (ptrdiff_t i = 0; i < count; i++) {
        memcpy(to + i * to_stride, from + i * from_stride, lanes * sizeof *to);
    }
}

/* Between one copy's part of x and its lanes of `wide`. The first copy has L's other rows too. */
static void exchange(const tcg_panels *L, int copy, int lanes, double *x, double *wide, int width,
                     bool inwards)
{
    ptrdiff_t first = copy == 0 ? 0 : L->n - L->repeated;
    x += (first + (ptrdiff_t)copy * L->repeated) * lanes;
    wide += first * width;
    const double *from = inwards ? x : wide;
    double *to = inwards ? wide : x;
    int strides[] = {inwards ? lanes : width, inwards ? width : lanes};
    if (lanes == 1) {
        move(L->n - first, 1, from, strides[0], to, strides[1]);
    } else {
        for (int l = 0; l < lanes; l += 2) {
            move(L->n - first, 2, from + l, strides[0], to + l, strides[1]);
        }
    }
}

typedef void (*direction)(const tcg_team *team, const tcg_lane_kernels *kernels,
                          const tcg_panels *L, double *x);

/* Each copy of a repeated component takes lanes of its own, so L is read once for as many as fit.
 */
static void sweep_copies(direction way, const tcg_team *team, const tcg_kernels *kernels, int lanes,
                         const tcg_panels *L, double *x)
{
    ptrdiff_t used = (L->n + (ptrdiff_t)(L->copies - 1) * L->repeated) * lanes;
    double *wide =
        x + (used + TCG_MAX_LANES - 1) / TCG_MAX_LANES * TCG_MAX_LANES; /* aligned, like x */
    for (int first = 0, count; first < L->copies; first += count) {
        count =
            L->copies - first < TCG_MAX_LANES / lanes ? L->copies - first : TCG_MAX_LANES / lanes;
        const tcg_lane_kernels *together = tcg_lanes_for(kernels, count * lanes);
        int width = together->lanes;
        size_t idle_rows = count * lanes < width ? L->n : L->n - L->repeated;
        memset(wide, 0, idle_rows * width * sizeof *wide);
        for (ptrdiff_t c = 0; c < count; c++) {
            exchange(L, first + (int)c, lanes, x, wide + c * lanes, width, true);
        }
        way(team, together, L, wide);
        for (ptrdiff_t c = 0; c < count; c++) {
            exchange(L, first + (int)c, lanes, x, wide + c * lanes, width, false);
        }
    }
}

static void solve(direction way, const tcg_team *team, const tcg_kernels *kernels, int lanes,
                  const tcg_panels *L, double *x)
{
    if (L->copies > 1) {
        sweep_copies(way, team, kernels, lanes, L, x);
    } else if (L->count > 0) {
        way(team, tcg_lanes_for(kernels, lanes), L, x);
    }
}

void tcg_forward(const tcg_team *team, const tcg_kernels *kernels, int lanes, const tcg_panels *L,
                 double *x)
{
    solve(forward, team, kernels, lanes, L, x);
}

void tcg_backward(const tcg_team *team, const tcg_kernels *kernels, int lanes, const tcg_panels *L,
                  double *x)
{
    solve(backward, team, kernels, lanes, L, x);
}
