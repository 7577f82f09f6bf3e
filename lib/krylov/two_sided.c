#include "krylov/two_sided.h"

#include "krylov/pivot.h"
#include "krylov/vector.h"

/* How far neighbouring v may be from orthogonal. Plain TriCG is the baseline, and leaves the
 * textbook only to save a solve; with deflation we also step in where it merely costs steps. */
static const double TEXTBOOK_SKEW = 1e-6;
static const double DEFLATED_SKEW = 1e-11;

/* Beside a singular value above this, the recurrences may never resolve one near zero. They are
 * given up after that many times the steps that would end them in exact arithmetic. */
static const double WIDEST_SPAN = 1e6;
enum { PATIENCE = 8 };

/* The three-term gSSY process. Each vector is a u stacked on a v. */
typedef struct process {
    double *previous, *current, *next;
    double alpha, beta, gamma;
    double largest;
} process;

tcg_tricg_work tcg_tricg_take(tcg_arena *arena, const tcg_operator *op, int triplets)
{
    size_t size = (size_t)op->m + op->n;
    tcg_tricg_work work;
    work.w[0] = tcg_take_doubles(arena, size);
    work.w[1] = tcg_take_doubles(arena, size);
    work.g1 = tcg_take_doubles(arena, size);
    work.g2 = tcg_take_doubles(arena, size);
    work.best = tcg_take_doubles(arena, size);
    work.h = tcg_take_doubles(arena, 2 * (size_t)triplets + 1);
    return work;
}

/* The Galerkin solution on the triplets, one 2 x 2 system each, and r -= K z. */
static void deflated_start(const tcg_operator *op, const tcg_triplets *S, double *r,
                           const tcg_tricg_work *work, double *z)
{
    int m = op->m;
    double *hx = work->h;
    double *hy = work->h + S->count;
    tcg_basis_dots(op, &S->U, S->count, r, hx);
    tcg_basis_dots(op, &S->V, S->count, r + m, hy);
    for (int i = 0; i < S->count; i++) {
        tcg_pair xi = tcg_pivot_solve(tcg_pivot_start(S->sigma[i], 1), (tcg_pair){hx[i], hy[i]});
        hx[i] = xi.x;
        hy[i] = xi.y;
    }
    tcg_basis_add(op, &S->U, S->count, 1, hx, z);
    tcg_basis_add(op, &S->V, S->count, 1, hy, z + m);

    double *Kz = work->w[0];
    op->apply(op->context, z + m, Kz);
    op->apply_transpose(op->context, z, Kz + m);
    tcg_axpy(m, 1, z, Kz);
    tcg_axpy(op->n, -1, z + m, Kz + m);
    tcg_axpy(m + op->n, -1, Kz, r);
    tcg_orthogonalize(op, &S->U, S->count, r, hx);
    tcg_orthogonalize(op, &S->V, S->count, r + m, hy);
}

/* next = (A v - gamma u_previous - alpha u, A' u - beta v_previous - alpha v), whose norms are the
 * new beta and gamma. */
static void extend(const tcg_operator *op, const tcg_triplets *S, process *P, double *h)
{
    int m = op->m;
    int n = op->n;
    const double *u = P->current;
    const double *v = P->current + m;
    double *q = P->next;
    double *p = P->next + m;
    const tcg_kernels *kernels = op->kernels;

    op->apply(op->context, v, q);
    op->apply_transpose(op->context, u, p);

    /* u'q and v'p are both alpha, and the textbook uses the first for both. Then v'v_next grows by
     * beta / gamma a step, which on a tall A ruins the process: once they part, p takes its own. */
    double alpha[2] = {kernels->axpy_dot(m, -P->gamma, P->previous, q, u),
                       kernels->axpy_dot(n, -P->beta, P->previous + m, p, v)};
    if (op->weigh) {
        alpha[0] = tcg_local_dot(op, TCG_LONG, u, q);
        alpha[1] = tcg_local_dot(op, TCG_SHORT, v, p);
    }
    tcg_sum(op, alpha, 2);
    P->alpha = alpha[0];
    if (fabs(alpha[0] - alpha[1]) <= (S->count > 0 ? DEFLATED_SKEW : TEXTBOOK_SKEW) * P->gamma) {
        alpha[1] = alpha[0];
    }
    double squares[2] = {kernels->axpy_dot(m, -alpha[0], u, q, q),
                         kernels->axpy_dot(n, -alpha[1], v, p, p)};
    if (S->count > 0) {
        P->beta = tcg_orthogonalize(op, &S->U, S->count, q, h);
        P->gamma = tcg_orthogonalize(op, &S->V, S->count, p, h);
    } else {
        if (op->weigh) {
            squares[0] = tcg_local_dot(op, TCG_LONG, q, q);
            squares[1] = tcg_local_dot(op, TCG_SHORT, p, p);
        }
        tcg_sum(op, squares, 2);
        P->beta = sqrt(squares[0]);
        P->gamma = sqrt(squares[1]);
    }
    P->largest = fmax(P->largest, fmax(fabs(P->alpha), fmax(P->beta, P->gamma)));
}

/* Normalises `next` and moves on to it, unless one of its halves vanishes beside `scale`. */
static bool shift(const tcg_operator *op, process *P, double scale)
{
    if (tcg_vanishes(P->beta, scale) || tcg_vanishes(P->gamma, scale)) {
        return false;
    }
    tcg_scale(op->m, 1 / P->beta, P->next);
    tcg_scale(op->n, 1 / P->gamma, P->next + op->m);
    double *spare = P->previous;
    P->previous = P->current;
    P->current = P->next;
    P->next = spare;
    return true;
}

/* G = [u 0; 0 v] - G inv(D) Psi, and z += G xi. */
static void advance(const tcg_operator *op, const double *w, tcg_pivot D, double beta, double gamma,
                    tcg_pair xi, const tcg_tricg_work *work, double *z)
{
    int m = op->m;
    tcg_pair left = tcg_pivot_solve(D, (tcg_pair){0, beta});
    tcg_pair right = tcg_pivot_solve(D, (tcg_pair){gamma, 0});
    tcg_tricg_update update = {{1, 0}, {{left.x, right.x}, {left.y, right.y}}, {xi.x, xi.y}};
    op->kernels->tricg_advance(m, &update, w, work->g1, work->g2, z);
    update.unit[0] = 0;
    update.unit[1] = 1;
    op->kernels->tricg_advance(op->n, &update, w + m, work->g1 + m, work->g2 + m, z + m);
}

bool tcg_tricg(const tcg_operator *op, const tcg_triplets *S, double *r, double target,
               tcg_control *control, const tcg_tricg_work *work, double *z)
{
    int size = op->m + op->n;
    tcg_zero(size, z);
    if (S->count > 0) {
        deflated_start(op, S, r, work, z);
    }
    tcg_pair residual = {tcg_norm(op, TCG_LONG, r), tcg_norm(op, TCG_SHORT, r + op->m)};
    double norm = tcg_pair_norm(residual);
    process P = {work->w[0], work->w[1], r, .beta = residual.x, .gamma = residual.y};
    if (norm <= target || !shift(op, &P, norm)) {
        return norm <= target;
    }
    P.beta = P.gamma = 0; /* the first pair has none before it */
    tcg_zero(size, P.previous);
    tcg_zero(size, work->g1);
    tcg_zero(size, work->g2);

    tcg_pivot D = tcg_pivot_start(0, 1);
    double best = norm;
    double most_steps = PATIENCE * tcg_total(op, op->n);
    bool is_lost = false;
    for (int64_t step = 1; !is_lost && tcg_may_step(control, norm); step++) {
        double beta = P.beta;
        double gamma = P.gamma;
        extend(op, S, &P, work->h);
        tcg_pivot earlier = D;
        D = tcg_pivot_eliminate(tcg_pivot_start(P.alpha, 1), earlier, beta, gamma);
        tcg_pair xi = tcg_pivot_solve(D, residual);
        residual = tcg_next_residual(xi, P.beta, P.gamma);

        /* The residual is not monotone: save z when it is about to leave a record low. */
        double next_norm = tcg_pair_norm(residual);
        if (norm == best && !(next_norm <= best)) {
            tcg_copy(size, z, work->best);
        }
        norm = next_norm;
        if (!isfinite(norm)) {
            break;
        }
        best = fmin(best, norm);
        advance(op, P.current, earlier, beta, gamma, xi, work, z);
        if (norm <= target || !shift(op, &P, P.largest)) {
            return norm <= target;
        }
        is_lost = (double)step > most_steps && P.largest > WIDEST_SPAN;
    }
    if (norm != best) {
        tcg_copy(size, work->best, z);
    }
    return !is_lost;
}
