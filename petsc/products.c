/* libtricg's arrays, lent to PETSc's vectors for one product at a time. */
#include "plugin.h"

typedef enum action { COUPLE, MULTIPLY, DIVIDE } action;

/* X is the block to multiply or divide by. */
static PetscErrorCode act(action what, const side *to, const block *X, Vec in, Vec out)
{
    PetscFunctionBegin;
    if (what != COUPLE) {
        PetscCall((what == MULTIPLY ? block_multiply : block_divide)(X, in, out));
    } else if (to->coupling) {
        PetscCall(MatMult(to->coupling, in, out));
        PetscCall(VecScale(out, to->sign));
    } else {
        PetscCall(VecSet(out, 0));
    }
    PetscFunctionReturn(0);
}

/* The weight `schur` is formed when it is first used, since `auto` may never try it. */
static PetscErrorCode lend(plugin *P, action what, int which, const block *X, const double *in,
                           double *out)
{
    blocks *B = &P->blocks;
    const side *to = &B->side[which];
    const side *from = &B->side[what == COUPLE ? 1 - which : which];
    PetscFunctionBegin;
    PetscCall(X == &B->sparse_weight ? weights_form_schur(P->ksp, B) : 0);
    PetscCall(VecPlaceArray(from->in, in));
    PetscCall(VecPlaceArray(to->out, out));
    PetscCall(act(what, to, X, from->in, to->out));
    PetscCall(VecResetArray(from->in));
    PetscCall(VecResetArray(to->out));
    PetscFunctionReturn(0);
}

/* After a failure nothing more is computed or communicated, and the monitor ends the solve. */
#define PRODUCT(name, what, which, X)                                                  \
    static void name(void *context, const double *in, double *out)                     \
    {                                                                                  \
        blocks *B = &((plugin *)context)->blocks;                                      \
        B->failure = B->failure ? B->failure : lend(context, what, which, X, in, out); \
    }

PRODUCT(times_A, COUPLE, OF_M, NULL)
PRODUCT(times_At, COUPLE, OF_N, NULL)
PRODUCT(times_M, MULTIPLY, OF_M, &B->side[OF_M].own)
PRODUCT(times_N, MULTIPLY, OF_N, &B->side[OF_N].own)
PRODUCT(over_M, DIVIDE, OF_M, &B->side[OF_M].own)
PRODUCT(over_N, DIVIDE, OF_N, &B->side[OF_N].own)
PRODUCT(times_diagonal_weight, MULTIPLY, B->weighted, &B->diagonal_weight)
PRODUCT(over_diagonal_weight, DIVIDE, B->weighted, &B->diagonal_weight)
PRODUCT(times_sparse_weight, MULTIPLY, B->weighted, &B->sparse_weight)
PRODUCT(over_sparse_weight, DIVIDE, B->weighted, &B->sparse_weight)

static void sum(void *context, double *values, int count)
{
    plugin *P = context;
    if (!P->blocks.failure &&
        MPI_Allreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, P->comm) != MPI_SUCCESS) {
        P->blocks.failure = PETSC_ERR_MPI;
    }
}

/* The entries on this rank, of a matrix that can tell. */
static PetscErrorCode add_entries(Mat X, double *entries)
{
    PetscBool can_tell = PETSC_FALSE;
    MatInfo info;
    PetscFunctionBegin;
    if (X) {
        PetscCall(MatHasOperation(X, MATOP_GETINFO, &can_tell));
    }
    if (can_tell) {
        PetscCall(MatGetInfo(X, MAT_LOCAL, &info));
        *entries += info.nz_used;
    }
    PetscFunctionReturn(0);
}

/* An inner solver may be anything, so it counts as two sweeps over a factor of typical fill. The
 * number of ranks does not enter, and so does not change what is learnt. */
static PetscErrorCode estimate_step(const blocks *B, double *bytes)
{
    const double entry_bytes = 12;
    const double sweeps_and_fill = 2 * 4;
    double coupling = 0;
    double own = 0;
    PetscFunctionBegin;
    PetscCall(add_entries(B->side[OF_M].coupling, &coupling));
    PetscCall(add_entries(B->side[OF_M].own.matrix, &own));
    PetscCall(add_entries(B->side[OF_N].own.matrix, &own));
    *bytes = entry_bytes * (2 * coupling + sweeps_and_fill * own);
    PetscFunctionReturn(0);
}

static PetscErrorCode offer_weights(plugin *P, tricg_products *products)
{
    tricg_weight kinds[3];
    PetscFunctionBegin;
    PetscCall(weights_prepare(P->ksp, &P->blocks, weight_asked(&P->settings), kinds,
                              &products->weight_count));
    for (int i = 0; i < products->weight_count; i++) {
        bool diagonal = kinds[i] == TRICG_WEIGHT_DIAGONAL;
        P->weights[i] = (tricg_weight_products){
            kinds[i],
            diagonal ? times_diagonal_weight : times_sparse_weight,
            diagonal ? over_diagonal_weight : over_sparse_weight,
        };
    }
    products->weights = P->weights;
    products->for_m = P->blocks.weighted == OF_M;
    PetscFunctionReturn(0);
}

PetscErrorCode products_create(plugin *P)
{
    blocks *B = &P->blocks;
    const block *M = &B->side[OF_M].own;
    const block *N = &B->side[OF_N].own;
    PetscInt m;
    PetscInt n;
    tricg_error error = {0};
    tricg_products products = {
        .size = sizeof products,
        .context = P,
        .A = times_A,
        .At = times_At,
        .M = M->identity ? NULL : times_M,
        .M_inverse = M->identity || M->semidefinite ? NULL : over_M,
        .N = N->identity ? NULL : times_N,
        .N_inverse = N->identity || N->semidefinite ? NULL : over_N,
        .sum = sum,
    };
    PetscFunctionBegin;
    PetscCall(ISGetLocalSize(B->side[OF_M].rows, &m));
    PetscCall(ISGetLocalSize(B->side[OF_N].rows, &n));
    PetscCallMPI(MPI_Comm_rank(P->comm, &products.rank));
    PetscCall(estimate_step(B, &products.step_bytes));
    PetscCall(offer_weights(P, &products));
    products.m = m;
    products.n = n;
    tricg_code code = tricg_system_create_products(&P->system, &products, &error);
    PetscCall(B->failure);
    TricgCall(P, error, code);

    tricg_system_info info = {.size = sizeof info};
    tricg_system_describe(P->system, &info);
    bool sparse = info.weight == TRICG_WEIGHT_SCHUR || info.weight == TRICG_WEIGHT_GIVEN;
    PetscCall(sparse ? 0 : block_reset(&B->sparse_weight));
    PetscFunctionReturn(0);
}
