/* A system that is known only by its products. inv(M) and inv(N) have no halves to whiten with, so
 * the methods run on inv(H) K in the inner products of M and N, as in the paper. */
#include "base/error.h"
#include "krylov/vector.h"
#include "system/whitened.h"

/* The caller's products, for one of our sides. */
typedef struct side_products {
    tricg_product into;            /* A or A', from the other side */
    tricg_product weight, inverse; /* NULL for the identity */
    int length;
    double *scratch;
} side_products;

static side_products products_of(const tcg_whitened *W, tcg_side side)
{
    const tricg_products *P = &W->system->products;
    double *scratch = side == TCG_LONG ? W->long_side : W->short_side;
    return (side == TCG_LONG) != W->system->turned
               ? (side_products){P->A, P->M, P->M_inverse, (int)P->m, scratch}
               : (side_products){P->At, P->N, P->N_inverse, (int)P->n, scratch};
}

static void call(const tcg_whitened *W, tricg_product product, int length, const double *in,
                 double *out)
{
    if (product) {
        product(W->system->products.context, in, out);
    } else {
        tcg_copy(length, in, out);
    }
}

/* out = inv(weight) into in. The side's scratch is left with weight out. */
static void map_into(const tcg_whitened *W, tcg_side side, const double *in, double *out)
{
    side_products S = products_of(W, side);
    call(W, S.into, S.length, in, S.scratch);
    call(W, S.inverse, S.length, S.scratch, out);
}

static void apply(void *context, const double *v, double *Av)
{
    map_into(context, TCG_LONG, v, Av);
}

static void apply_transpose(void *context, const double *u, double *Atu)
{
    map_into(context, TCG_SHORT, u, Atu);
}

static void apply_gram(void *context, int count, double *const *d, double *const *s,
                       double *squares)
{
    const tcg_whitened *W = context;
    double *u = W->op.weighed[TCG_LONG];
    for (int i = 0; i < count; i++) {
        map_into(W, TCG_LONG, d[i], u);
        squares[i] = cblas_ddot(W->op.m, u, 1, W->long_side, 1);
        map_into(W, TCG_SHORT, u, s[i]);
    }
}

static void weigh(void *context, tcg_side side, const double *x, double *out)
{
    side_products S = products_of(context, side);
    call(context, S.weight, S.length, x, out);
}

static void sum(void *context, double *values, int count)
{
    const tricg_products *P = &((const tcg_whitened *)context)->system->products;
    P->sum(P->context, values, count);
}

void tcg_products_take(tcg_whitened *W, tcg_arena *arena)
{
    const tricg_products *P = &W->system->products;
    W->op.apply = apply;
    W->op.apply_transpose = apply_transpose;
    W->op.apply_gram = apply_gram;
    W->op.weigh = weigh;
    W->op.sum = P->sum ? sum : NULL;
    W->op.rank = P->rank;
    W->long_side = tcg_take_doubles(arena, W->op.m);
    W->short_side = tcg_take_doubles(arena, W->op.n);
    W->op.weighed[TCG_LONG] = tcg_take_doubles(arena, W->op.m);
    W->op.weighed[TCG_SHORT] = tcg_take_doubles(arena, W->op.n);
}

/* One block row, into the side's scratch: f - into other - own_sign weight own. */
static void block_residual(const tcg_whitened *W, tcg_side side, const double *f, const double *own,
                           const double *other, double own_sign)
{
    side_products S = products_of(W, side);
    double *product = W->op.weighed[side];
    tcg_zero(S.length, S.scratch);
    if (f) {
        tcg_copy(S.length, f, S.scratch);
    }
    if (own) {
        call(W, S.into, S.length, other, product);
        tcg_axpy(S.length, -1, product, S.scratch);
        call(W, S.weight, S.length, own, product);
        tcg_axpy(S.length, -own_sign, product, S.scratch);
    }
}

double tcg_products_residual(const tcg_whitened *W, const double *b, const double *c,
                             const double *z, double *r)
{
    const tcg_operator *op = &W->op;
    bool turned = W->system->turned;
    const double *y = z ? z + W->system->A.rows : NULL;
    block_residual(W, turned ? TCG_SHORT : TCG_LONG, b, z, y, 1);
    block_residual(W, turned ? TCG_LONG : TCG_SHORT, c, y, z, -1);
    tcg_scale(op->m, turned ? -1 : 1, W->long_side);

    /* r'inv(H) r, in units that keep it from overflowing or vanishing. */
    double unit =
        tcg_total(op, cblas_dasum(op->m, W->long_side, 1) + cblas_dasum(op->n, W->short_side, 1));
    double squares = 0;
    for (tcg_side side = TCG_LONG; side <= TCG_SHORT; side++) {
        side_products S = products_of(W, side);
        double *out = side == TCG_LONG ? r : r + op->m;
        call(W, S.inverse, S.length, S.scratch, out);
        for (int i = 0; i < S.length && unit != 0; i++) {
            squares += S.scratch[i] / unit * (out[i] / unit);
        }
    }
    return unit * sqrt(tcg_total(op, squares));
}

static tricg_code check_products(const tricg_products *P, tricg_error *error)
{
    if (P->m < 0 || P->n < 0 || P->m > TCG_MAX_DIMENSION || P->n > TCG_MAX_DIMENSION) {
        return tcg_fail(error, TRICG_BAD_SIZE, "m and n must be from 0 to %d", TCG_MAX_DIMENSION);
    }
    if (!P->A || !P->At || !P->M != !P->M_inverse || !P->N != !P->N_inverse) {
        return tcg_fail(error, TRICG_INVALID,
                        "the products need A and At, and a weight needs its inverse too");
    }
    return TRICG_OK;
}

static tricg_code adopt_products(tricg_system *system, const tricg_products *given,
                                 tricg_error *error)
{
    tricg_products *P = &system->products;
    tricg_code code = tcg_read_sized(P, sizeof *P, given, "the products", error);
    code = code ? code : check_products(P, error);
    if (code != TRICG_OK) {
        return code;
    }
    double totals[] = {(double)P->m, (double)P->n, P->step_bytes};
    if (P->sum) {
        P->sum(P->context, totals, 3);
    }
    P->step_bytes =
        totals[2] > 0 ? totals[2] : TCG_STEP_BYTES_PER_UNKNOWN * (totals[0] + totals[1]);
    system->A = (tcg_csr){.rows = (int)P->m, .cols = (int)P->n};
    system->turned = totals[0] < totals[1];
    system->B = system->turned ? (tcg_csr){.rows = (int)P->n, .cols = (int)P->m} : system->A;
    system->short_total = (int64_t)fmin(totals[0], totals[1]);
    system->long_root.n = system->B.rows;
    system->short_root.n = system->B.cols;
    system->factored = true;
    return TRICG_OK;
}

tricg_code tricg_system_create_products(tricg_system **system, const tricg_products *products,
                                        tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, NULL, error);
    return tcg_system_end(system, code ? code : adopt_products(*system, products, error));
}
