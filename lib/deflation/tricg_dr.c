/* With the basis at hand there is no need for TriCG's direction vectors: the pivots give the
 * residual at each step, and z is formed once a cycle by back substitution. */
#include "deflation/tricg_dr.h"

#include "krylov/vector.h"

/* Factors the block of the step just taken, and returns the new residual. */
static tcg_pair factor_step(tricg_learner *learner, double shift, tcg_pair residual)
{
    const tcg_gssy *P = &learner->process;
    int j = P->size - 1;
    tcg_pivot D = tcg_pivot_start(P->alpha[j], shift);
    if (j > P->kept) {
        D = tcg_pivot_eliminate(D, learner->pivot[j - 1], P->beta[j - 1], P->gamma[j - 1]);
    } else {
        for (int i = 0; i < j; i++) {
            learner->pivot[i] = tcg_pivot_start(P->alpha[i], shift);
            learner->xi[i] = (tcg_pair){0, 0};
            D = tcg_pivot_eliminate(D, learner->pivot[i], P->beta[i], P->gamma[i]);
        }
    }
    learner->pivot[j] = D;
    learner->xi[j] = tcg_pivot_solve(D, residual);
    return tcg_next_residual(learner->xi[j], P->beta[j], P->gamma[j]);
}

/* z += the Galerkin solution on the first `size` pairs of this cycle's basis. */
static void add_iterate(const tcg_operator *op, const tricg_learner *learner, int size, double *z)
{
    const tcg_gssy *P = &learner->process;
    double *x = learner->ritz.beta; /* free between restarts */
    double *y = learner->ritz.gamma;
    for (int i = size - 1; i >= 0; i--) {
        tcg_pair w = learner->xi[i];
        int j = tcg_gssy_partner(P, i);
        if (j < size) { /* w_i = xi_i - inv(D_i) Psi w_j */
            tcg_pair pull = {P->gamma[i] * y[j], P->beta[i] * x[j]};
            pull = tcg_pivot_solve(learner->pivot[i], pull);
            w = (tcg_pair){w.x - pull.x, w.y - pull.y};
        }
        x[i] = w.x;
        y[i] = w.y;
    }
    if (P->two_sided) {
        tcg_basis_add(op, &P->U, size, 1, x, z);
    }
    tcg_basis_add(op, &P->V, size, 1, y, z + op->m);
}

bool tcg_tricg_dr(const tcg_operator *op, tricg_learner *learner, const double *b, const double *c,
                  double target, tcg_control *control, double *best, double *z)
{
    tcg_gssy *P = &learner->process;
    int first = P->two_sided ? 0 : op->m;
    int length = op->m + op->n - first;
    tcg_zero(length, z + first);
    tcg_zero(length, best + first);

    tcg_pair residual = tcg_gssy_seed(op, P, b, c);
    double norm = tcg_pair_norm(residual);
    double best_norm = norm;
    learner->phase = TCG_CYCLING;
    while (learner->phase == TCG_CYCLING && norm > target && !control->stopped) {
        int best_size = 0;
        while (!tcg_cycle_is_full(learner) && norm > target && tcg_may_step(control, norm)) {
            tcg_learner_step(op, learner);
            residual = factor_step(learner, op->shift, residual);
            norm = tcg_pair_norm(residual);
            if (norm < best_norm && !P->overflowed) {
                best_norm = norm;
                best_size = P->size;
            }
        }
        if (best_size > 0) {
            tcg_copy(length, z + first, best + first);
            add_iterate(op, learner, best_size, best);
        }
        if (tcg_cycle_is_full(learner)) {
            add_iterate(op, learner, P->overflowed ? 0 : P->size, z);
            tcg_end_cycle(op, learner);
            control->progress.triplets = learner->converged;
        }
    }
    if (!(norm > target) || control->stopped || P->overflowed) {
        tcg_copy(length, best + first, z + first);
        return false;
    }
    return best_norm < norm;
}
