/* BLAS on a basis, split by rows. */
#include "krylov/basis.h"

#include "krylov/vector.h"

enum { GROUP = 64 }; /* columns whose partial sums fit on the stack */

typedef struct product {
    const tcg_basis *V, *W;
    int first, count, kept;
    double a;
    const double *in;
    double *out;
} product;

tcg_basis tcg_basis_take(tcg_arena *arena, tcg_side side, int length, int count)
{
    int stride = (length / 8 + 1) * 8; /* columns start on cache lines */
    return (tcg_basis){length, stride, tcg_take_doubles(arena, (size_t)stride * count), side};
}

static int run(const tcg_team *team, tcg_task task, product *P)
{
    int parts = tcg_parts_for(team->parts, (double)P->V->length * P->count * sizeof(double));
    tcg_team_run(team, parts, task, P);
    return parts;
}

static void dots_part(void *context, int part, int parts)
{
    const product *P = context;
    int from = tcg_part_start(P->V->length, part, parts);
    int rows = tcg_part_start(P->V->length, part + 1, parts) - from;
    double *sums = P->out + (ptrdiff_t)part * GROUP;
    tcg_zero(P->count, sums);
    cblas_dgemv(CblasColMajor, CblasTrans, rows, P->count, 1, tcg_column(P->V, P->first) + from,
                P->V->stride, P->in + from, 1, 1, sums, 1);
}

void tcg_basis_local_dots(const tcg_operator *op, const tcg_basis *V, int count, const double *Wx,
                          double *h)
{
    double sums[TCG_MAX_PARTS][GROUP];
    tcg_zero(count, h);
    for (int first = 0; first < count; first += GROUP) {
        int group = count - first < GROUP ? count - first : GROUP;
        product P = {.V = V, .first = first, .count = group, .in = Wx, .out = sums[0]};
        int parts = run(&op->team, dots_part, &P);
        for (int part = 0; part < parts; part++) {
            tcg_axpy(group, 1, sums[part], h + first);
        }
    }
}

void tcg_basis_dots(const tcg_operator *op, const tcg_basis *V, int count, const double *x,
                    double *h)
{
    tcg_basis_local_dots(op, V, count, tcg_weighed(op, V->side, x), h);
    tcg_sum(op, h, count);
}

static void add_part(void *context, int part, int parts)
{
    const product *P = context;
    int from = tcg_part_start(P->V->length, part, parts);
    int rows = tcg_part_start(P->V->length, part + 1, parts) - from;
    cblas_dgemv(CblasColMajor, CblasNoTrans, rows, P->count, P->a, P->V->vectors + from,
                P->V->stride, P->in, 1, 1, P->out + from, 1);
}

void tcg_basis_add(const tcg_operator *op, const tcg_basis *V, int count, double a, const double *h,
                   double *x)
{
    product P = {.V = V, .count = count, .a = a, .in = h};
    P.out = x;
    run(&op->team, add_part, &P);
}

static void rotate_part(void *context, int part, int parts)
{
    const product *P = context;
    double *scratch = P->out + (ptrdiff_t)part * TCG_ROTATION_ROWS * P->kept;
    int end = tcg_part_start(P->V->length, part + 1, parts);
    for (int i = tcg_part_start(P->V->length, part, parts); i < end; i += TCG_ROTATION_ROWS) {
        int rows = end - i < TCG_ROTATION_ROWS ? end - i : TCG_ROTATION_ROWS;
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, rows, P->kept, P->count, 1,
                    P->V->vectors + i, P->V->stride, P->in, P->count, 0, scratch, rows);
        for (int j = 0; j < P->kept; j++) {
            tcg_copy(rows, scratch + (ptrdiff_t)j * rows, tcg_column(P->W, j) + i);
        }
    }
}

void tcg_basis_rotate(const tcg_team *team, const tcg_basis *V, int count, const double *Y,
                      int kept, const tcg_basis *W, double *scratch)
{
    product P = {.V = V, .W = W, .count = count, .kept = kept, .in = Y};
    P.out = scratch;
    if (kept > 0) {
        run(team, rotate_part, &P);
    }
}
