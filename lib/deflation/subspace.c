#include "deflation/subspace.h"

#include "base/error.h"
#include "deflation/learner.h"
#include "krylov/vector.h"
#include "system/system.h"

#include <stdlib.h>

static tcg_long_side *lay_out(tcg_arena *arena, tcg_draft *arrays, int n, int count)
{
    arrays->sigma = tcg_take_doubles(arena, count);
    arrays->error = tcg_take_doubles(arena, count);
    arrays->V = tcg_basis_take(arena, TCG_SHORT, n, count);
    return tcg_take(arena, 1, sizeof(tcg_long_side));
}

static bool allocate_basis(tcg_basis *U, int length, int count)
{
    tcg_arena arena = {0};
    tcg_basis_take(&arena, TCG_LONG, length, count);
    bool ok = tcg_arena_allocate(&arena);
    *U = tcg_basis_take(&arena, TCG_LONG, length, count);
    return ok;
}

bool tcg_subspace_draft(tricg_subspace **subspace, tcg_draft *arrays, const tricg_system *system,
                        tricg_subspace_info info, bool with_U)
{
    int count = info.triplets;
    tcg_arena arena = {0};
    *arrays = (tcg_draft){0};
    lay_out(&arena, arrays, system->split.B.cols, count);
    tricg_subspace *made = tcg_alloc(1, sizeof *made);
    if (!made || !tcg_arena_allocate(&arena) ||
        (with_U && !allocate_basis(&arrays->U, system->split.B.rows, count))) {
        free(made);
        free(arena.base);
        return false;
    }
    tcg_long_side *long_side = lay_out(&arena, arrays, system->split.B.cols, count);
    tcg_prefer_huge_pages(arena.base, arena.used); /* at once, since no solve is waiting */
    long_side->U = arrays->U;
    atomic_init(&long_side->bytes, (size_t)arrays->U.stride * count * sizeof(double));
    pthread_mutex_init(&long_side->lock, NULL);
    info.singular_values = arrays->sigma;
    info.errors = arrays->error;
    info.bytes = arena.used;
    *made = (tricg_subspace){system, info, arrays->V, long_side, arena.base};
    *subspace = made;
    return true;
}

/* Leaves the converged triplets in learner->ritz, and returns the range of the values outside. */
static tcg_range select_converged(tricg_learner *learner, tcg_gssy *P)
{
    tcg_ritz *R = &learner->ritz;
    *P = learner->process;
    if (learner->phase == TCG_PROBING) {
        P->size = P->kept;
    }
    tcg_learner_ritz(learner, P);
    double tolerance = tcg_learner_tolerance(learner, R->count > 0 ? R->sigma[0] : 0);
    tcg_range rest = tcg_ritz_select(R, P, learner->options.k, tolerance);
    return (tcg_range){fmin(rest.low, learner->rest.low), fmax(rest.high, learner->rest.high)};
}

static void fill(const tcg_draft *arrays, const tricg_learner *learner, const tcg_gssy *P)
{
    const tcg_ritz *R = &learner->ritz;
    bool settled = learner->phase == TCG_PROBING || learner->phase == TCG_FINISHED;
    double worst = 0; /* values from both ends may have changed places since the restart */
    for (int i = 0; settled && learner->both_ends && i < P->kept; i++) {
        worst = fmax(worst, learner->error[i]);
    }
    for (int i = 0; i < R->count; i++) {
        arrays->sigma[i] = R->sigma[i];
        arrays->error[i] =
            settled ? fmax(learner->error[i], worst) : fmax(tcg_ritz_error(R, i), learner->cut);
    }
    tcg_ritz_vectors(&(tcg_team){.parts = 1}, R, P, &arrays->U, &arrays->V);
}

tricg_code tricg_learner_subspace(tricg_learner *learner, tricg_subspace **subspace,
                                  tricg_error *error)
{
    *subspace = NULL;
    tcg_gssy P;
    tcg_range rest = select_converged(learner, &P);
    int count = learner->ritz.count;

    tricg_subspace_info info = {
        .triplets = count,
        .k = learner->options.k,
        .p = learner->options.p,
        .cycles = learner->cycles,
    };
    tcg_draft arrays;
    if (!tcg_subspace_draft(subspace, &arrays, learner->system, info, P.two_sided)) {
        return tcg_no_memory(error, "the subspace");
    }
    fill(&arrays, learner, &P);
    (*subspace)->info.used =
        learner->automatic ? tcg_worth_deflating(learner, arrays.sigma, count, rest) : count;
    return TRICG_OK;
}

tcg_triplets tcg_subspace_one_sided(const tricg_subspace *subspace)
{
    const tricg_subspace_info *info = &subspace->info;
    return (tcg_triplets){info->used, info->singular_values, info->errors, .V = subspace->V};
}

/* u_i = A v_i / sigma_i. Orthogonalising from the largest down removes what rounding magnified. */
static void derive_long_side(const tcg_operator *op, const tcg_triplets *S, double *h)
{
    for (int i = 0; i < S->count; i++) {
        double *u = tcg_column(&S->U, i);
        op->apply(op->context, tcg_column(&S->V, i), u);
        double norm = tcg_orthogonalize(op, &S->U, i, u, h);
        tcg_scale(op->m, norm > 0 ? 1 / norm : 0, u);
    }
}

bool tcg_subspace_two_sided(const tcg_operator *op, const tricg_subspace *subspace, double *h,
                            tcg_triplets *S)
{
    tcg_long_side *side = subspace->long_side;
    *S = tcg_subspace_one_sided(subspace);
    S->count = subspace->info.triplets;
    pthread_mutex_lock(&side->lock);
    if (!side->U.vectors && allocate_basis(&S->U, op->m, S->count)) {
        derive_long_side(op, S, h);
        side->U = S->U;
        atomic_store(&side->bytes, (size_t)S->U.stride * S->count * sizeof(double));
    }
    S->U = side->U;
    pthread_mutex_unlock(&side->lock);
    return S->U.vectors != NULL;
}

void tricg_subspace_describe(const tricg_subspace *subspace, tricg_subspace_info *info)
{
    tricg_subspace_info ours = subspace->info;
    ours.bytes += atomic_load(&subspace->long_side->bytes);
    tcg_write_sized(info, &ours, sizeof ours);
}

void tricg_subspace_free(tricg_subspace *subspace)
{
    if (subspace) {
        pthread_mutex_destroy(&subspace->long_side->lock);
        free(subspace->long_side->U.vectors);
        free(subspace->block);
        free(subspace);
    }
}
