#include "deflation/gssy.h"

#include "base/random.h"
#include "krylov/vector.h"

tcg_gssy tcg_gssy_take(tcg_arena *arena, int m, int n, int p, bool two_sided)
{
    tcg_gssy P = {.two_sided = two_sided};
    P.U = tcg_basis_take(arena, TCG_LONG, m, two_sided ? p + 1 : 2);
    P.V = tcg_basis_take(arena, TCG_SHORT, n, p + 1);
    P.alpha = tcg_take_doubles(arena, p);
    P.beta = tcg_take_doubles(arena, p);
    P.gamma = tcg_take_doubles(arena, p);
    P.h = tcg_take_doubles(arena, p + 1);
    return P;
}

/* Scales column j to length one and returns the norm that it had. If that vanishes beside `scale`,
 * returns zero and puts a random vector there, or a zero one if the columns before span all. */
static double normalize(const tcg_operator *op, tcg_gssy *P, const tcg_basis *W, int j, double norm,
                        double scale)
{
    double *w = tcg_column(W, j);
    P->overflowed |= !isfinite(norm);
    if (!tcg_vanishes(norm, scale)) {
        tcg_scale(W->length, 1 / norm, w);
        return norm;
    }
    P->random += (uint64_t)op->rank << 32; /* or the vector would repeat from process to process */
    for (int i = 0; i < W->length; i++) {
        w[i] = tcg_uniform(&P->random);
    }
    double size = op->weigh ? tcg_norm(op, W->side, w) : 1;
    double left = tcg_orthogonalize(op, W, j, w, P->h);
    tcg_scale(W->length, tcg_vanishes(left, size) ? 0 : 1 / left, w);
    return 0;
}

static double copy_side(const tcg_operator *op, const tcg_basis *W, const double *from)
{
    if (!from) {
        return 0;
    }
    tcg_copy(W->length, from, W->vectors);
    return tcg_norm(op, W->side, from);
}

tcg_pair tcg_gssy_seed(const tcg_operator *op, tcg_gssy *P, const double *b, const double *c)
{
    tcg_pair norms = {copy_side(op, &P->U, b), copy_side(op, &P->V, c)};
    double scale = tcg_pair_norm(norms);
    if (P->two_sided) {
        norms.x = normalize(op, P, &P->U, P->size, norms.x, scale);
    }
    norms.y = normalize(op, P, &P->V, P->size, norms.y, scale);
    return norms;
}

/* w -= the columns of W that are coupled to pair j, times their couplings. */
static void subtract_coupled(const tcg_operator *op, const tcg_gssy *P, const tcg_basis *W,
                             const double *coupling, double *w)
{
    int j = P->size;
    if (j == P->kept) {
        tcg_basis_add(op, W, j, -1, coupling, w);
    } else {
        tcg_axpy(W->length, -coupling[j - 1], tcg_column(W, j - 1), w);
    }
}

static void step_two_sided(const tcg_operator *op, tcg_gssy *P, int j)
{
    const double *u = tcg_column(&P->U, j);
    const double *v = tcg_column(&P->V, j);
    double *q = tcg_column(&P->U, j + 1);
    double *p = tcg_column(&P->V, j + 1);
    op->apply(op->context, v, q);
    op->apply_transpose(op->context, u, p);
    subtract_coupled(op, P, &P->U, P->gamma, q);
    subtract_coupled(op, P, &P->V, P->beta, p);

    double alpha = P->alpha[j] = tcg_dot(op, TCG_LONG, u, q);
    tcg_axpy(op->m, -alpha, u, q);
    tcg_axpy(op->n, -alpha, v, p);
    double beta = tcg_orthogonalize(op, &P->U, j + 1, q, P->h);
    double gamma = tcg_orthogonalize(op, &P->V, j + 1, p, P->h);
    P->largest = fmax(P->largest, fmax(fabs(alpha), fmax(beta, gamma)));
    P->beta[j] = normalize(op, P, &P->U, j + 1, beta, P->largest);
    P->gamma[j] = normalize(op, P, &P->V, j + 1, gamma, P->largest);
}

static void step_one_sided(const tcg_operator *op, tcg_gssy *P, int j)
{
    double *u = tcg_column(&P->U, j % 2);
    const double *v = tcg_column(&P->V, j);
    double *p = tcg_column(&P->V, j + 1);
    if (j == P->kept) {
        /* The kept u_i are A v_i / sigma_i, so the arrow can be subtracted before the product. */
        for (int i = 0; i < j; i++) {
            P->h[i] = P->gamma[i] / P->alpha[i];
        }
        tcg_copy(op->n, v, p);
        subtract_coupled(op, P, &P->V, P->h, p);
        op->apply(op->context, p, u);
    } else {
        op->apply(op->context, v, u);
        tcg_axpy(op->m, -P->gamma[j - 1], tcg_column(&P->U, 1 - j % 2), u);
    }

    double alpha = tcg_norm(op, TCG_LONG, u);
    double gamma = 0;
    P->overflowed |= !isfinite(alpha);
    if (tcg_vanishes(alpha, P->largest)) {
        alpha = 0;
    } else {
        tcg_scale(op->m, 1 / alpha, u);
        op->apply_transpose(op->context, u, p);
        tcg_axpy(op->n, -alpha, v, p);
        gamma = tcg_orthogonalize(op, &P->V, j + 1, p, P->h);
    }
    P->largest = fmax(P->largest, fmax(alpha, gamma));
    P->alpha[j] = alpha;
    P->beta[j] = 0;
    P->gamma[j] = normalize(op, P, &P->V, j + 1, gamma, P->largest);
}

/* v'G v = alpha^2 + the squares of the gammas above it, and v_next'G v = alpha gamma. */
static void step_lanczos(const tcg_operator *op, tcg_gssy *P, int j)
{
    double *v = tcg_column(&P->V, j);
    double *p = tcg_column(&P->V, j + 1);
    double diagonal;
    op->apply_gram(op->context, 1, &v, &p, &diagonal);
    diagonal = tcg_total(op, diagonal);
    double square = diagonal;
    for (int i = j == P->kept ? 0 : j - 1; i < j; i++) {
        P->h[i] = P->alpha[i] * P->gamma[i];
        square -= P->gamma[i] * P->gamma[i];
    }
    subtract_coupled(op, P, &P->V, P->h, p);
    tcg_axpy(op->n, -diagonal, v, p);
    double coupling = tcg_orthogonalize(op, &P->V, j + 1, p, P->h);
    P->overflowed |= tcg_vanishes(square, op->largest);
    P->alpha[j] = sqrt(square);
    P->beta[j] = 0;
    P->gamma[j] = normalize(op, P, &P->V, j + 1, coupling, op->largest) / P->alpha[j];
}

void tcg_gssy_step(const tcg_operator *op, tcg_gssy *P)
{
    if (P->two_sided) {
        step_two_sided(op, P, P->size);
    } else if (op->shift > 0) {
        step_one_sided(op, P, P->size);
    } else {
        step_lanczos(op, P, P->size);
    }
    P->size++;
}
