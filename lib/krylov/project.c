/* Projection by block Gram-Schmidt. A block of V is small enough to be still in cache when it is
 * subtracted, so V comes from memory once, not twice. */
#include "krylov/basis.h"
#include "krylov/vector.h"

enum {
    BLOCK_BYTES = 4 << 20,
    WIDEST_BLOCK = 32,
    STRIP_ROWS = 2048, /* of a block, which stay in the nearest caches for all the pairs */
};

static int block_width(const tcg_basis *V, int left, int widest)
{
    size_t fitting = BLOCK_BYTES / (V->stride * sizeof(double)) / 4 * 4;
    int width = fitting == 0 || fitting > (size_t)widest ? widest : (int)fitting;
    return width < left ? width : left;
}

static tcg_basis columns_from(const tcg_basis *V, int first)
{
    return (tcg_basis){V->length, V->stride, tcg_column(V, first), V->side};
}

/* A weight costs a product, and each sum waits for all processes, so a pass has one of each: what
 * is left follows by Pythagoras, which is accurate just when no further pass is needed. */
static double weighted_pass(const tcg_operator *op, const tcg_basis *V, int count, double *x,
                            double *h)
{
    const double *Wx = tcg_weighed(op, V->side, x);
    tcg_basis_local_dots(op, V, count, Wx, h);
    h[count] = cblas_ddot(V->length, x, 1, Wx, 1);
    tcg_sum(op, h, count + 1);
    tcg_basis_add(op, V, count, -1, h, x);
    double left = h[count] - cblas_ddot(count, h, 1, h, 1);
    return left < 0 ? 0 : sqrt(left);
}

static double blocked_pass(const tcg_operator *op, const tcg_basis *V, int count, double *x,
                           double *h)
{
    for (int first = 0, width; first < count; first += width) {
        tcg_basis block = columns_from(V, first);
        width = block_width(V, count - first, count);
        tcg_basis_dots(op, &block, width, x, h + first);
        tcg_basis_add(op, &block, width, -1, h + first, x);
    }
    return tcg_norm(op, V->side, x);
}

double tcg_orthogonalize(const tcg_operator *op, const tcg_basis *V, int count, double *x,
                         double *h)
{
    /* Repeat while a pass removes more than it leaves (Daniel, Gragg, Kaufman and Stewart). */
    for (int pass = 0; pass < 3; pass++) {
        double left = (op->weigh ? weighted_pass : blocked_pass)(op, V, count, x, h);
        if (!(cblas_dnrm2(count, h, 1) > left)) {
            return left;
        }
    }
    return 0;
}

typedef struct projection {
    const tcg_kernels *kernels;
    const double *block[WIDEST_BLOCK];
    int length, width, pairs;
    double *const *x; /* pair i is x[i] and x[pairs + i] */
    double h[TCG_MAX_PARTS][2 * TCG_MAX_LANES * WIDEST_BLOCK];
} projection;

static double *coefficients(projection *P, int part, int vector)
{
    return P->h[part] + (ptrdiff_t)vector * P->width;
}

static void over_strips(projection *P, int part, int parts, bool subtracting)
{
    int end = tcg_part_start(P->length, part + 1, parts);
    int strip = P->pairs == 1 ? P->length : STRIP_ROWS;
    for (int first = tcg_part_start(P->length, part, parts); first < end; first += strip) {
        int last = end - first < strip ? end : first + strip;
        for (int a = 0, b = P->pairs; a < P->pairs; a++, b++) {
            if (subtracting) {
                P->kernels->pair_subtract(first, last, P->width, P->block, coefficients(P, 0, a),
                                          coefficients(P, 0, b), P->x[a], P->x[b]);
            } else {
                P->kernels->pair_dots(first, last, P->width, P->block, P->x[a], P->x[b],
                                      coefficients(P, part, a), coefficients(P, part, b));
            }
        }
    }
}

static void dots_part(void *context, int part, int parts)
{
    projection *P = context;
    tcg_zero(2 * P->pairs * P->width, P->h[part]);
    over_strips(P, part, parts, false);
}

static void subtract_part(void *context, int part, int parts)
{
    over_strips(context, part, parts, true);
}

void tcg_project_pairs(const tcg_operator *op, const tcg_basis *V, const int *which, int count,
                       double *const *x, int pairs, double *removed)
{
    projection P;
    P.kernels = op->kernels;
    P.pairs = pairs;
    P.x = x;
    P.length = V->length;
    for (int first = 0; first < count; first += P.width) {
        /* Many vectors outweigh a narrow block, and would be read again for each. */
        P.width = pairs == 1 ? block_width(V, count - first, WIDEST_BLOCK)
                             : (count - first < WIDEST_BLOCK ? count - first : WIDEST_BLOCK);
        for (int j = 0; j < P.width; j++) {
            P.block[j] = tcg_column(V, which[first + j]);
        }
        int values = 2 * pairs * P.width;
        double bytes = (double)V->length * (P.width + 2 * pairs) * sizeof(double);
        int parts = tcg_parts_for(op->team.parts, bytes);
        tcg_team_run(&op->team, parts, dots_part, &P);
        for (int part = 1; part < parts; part++) {
            tcg_axpy(values, 1, P.h[part], P.h[0]);
        }

        tcg_team_run(&op->team, parts, subtract_part, &P);
        for (int i = 0; i < 2 * pairs; i++) {
            removed[i] += cblas_ddot(P.width, coefficients(&P, 0, i), 1, coefficients(&P, 0, i), 1);
        }
    }
}

double tcg_project_weighted(const tcg_operator *op, const tcg_basis *V, const int *which, int count,
                            double *const x[2], double *scratch, double *h, double *removed)
{
    const double *W1 = count > 0 ? tcg_weighed(op, TCG_SHORT, x[1]) : NULL;
    const double *block[WIDEST_BLOCK];
    double *k = h + count;
    op->weigh(op->context, TCG_SHORT, x[0], scratch);
    tcg_zero(2 * count, h);
    k[count] = cblas_ddot(op->n, x[0], 1, scratch, 1);
    for (int subtracting = 0; subtracting < 2; subtracting++) {
        if (subtracting) {
            tcg_sum(op, h, 2 * count + 1);
        }
        for (int first = 0; first < count; first += WIDEST_BLOCK) {
            int width = count - first < WIDEST_BLOCK ? count - first : WIDEST_BLOCK;
            for (int j = 0; j < width; j++) {
                block[j] = tcg_column(V, which[first + j]);
            }
            if (subtracting) {
                op->kernels->pair_subtract(0, V->length, width, block, h + first, k + first, x[0],
                                           x[1]);
            } else {
                op->kernels->pair_dots(0, V->length, width, block, scratch, W1, h + first,
                                       k + first);
            }
        }
    }
    *removed = cblas_ddot(count, h, 1, h, 1);
    return k[count];
}
