/* libtricg's arrays, lent to PETSc's vectors for one product at a time. */
#include "plugin.h"

typedef enum action { UPPER, LOWER, MULTIPLY, DIVIDE } action;

static PetscErrorCode act(const blocks *B, action what, const weight *to, Vec in, Vec out)
{
    Mat coupling = what == UPPER ? B->upper : B->lower;
    PetscFunctionBegin;
    if (what == MULTIPLY || what == DIVIDE) {
        PetscCall((what == MULTIPLY ? weight_multiply : weight_divide)(to, in, out));
    } else if (coupling) {
        PetscCall(MatMult(coupling, in, out));
        PetscCall(VecScale(out, B->sign));
    } else {
        PetscCall(VecSet(out, 0));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode lend(const blocks *B, action what, const weight *from, const weight *to,
                           const double *in, double *out)
{
    PetscFunctionBegin;
    PetscCall(VecPlaceArray(from->in, in));
    PetscCall(VecPlaceArray(to->out, out));
    PetscCall(act(B, what, to, from->in, to->out));
    PetscCall(VecResetArray(from->in));
    PetscCall(VecResetArray(to->out));
    PetscFunctionReturn(0);
}

/* After a failure nothing more is computed or communicated, and the monitor ends the solve. */
#define PRODUCT(name, what, from, to)                                                    \
    static void name(void *context, const double *in, double *out)                       \
    {                                                                                    \
        blocks *B = &((plugin *)context)->blocks;                                        \
        B->failure = B->failure ? B->failure : lend(B, what, &B->from, &B->to, in, out); \
    }

PRODUCT(times_A, UPPER, N, M)
PRODUCT(times_At, LOWER, M, N)
PRODUCT(times_M, MULTIPLY, M, M)
PRODUCT(times_N, MULTIPLY, N, N)
PRODUCT(over_M, DIVIDE, M, M)
PRODUCT(over_N, DIVIDE, N, N)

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
    double weights = 0;
    PetscFunctionBegin;
    PetscCall(add_entries(B->upper, &coupling));
    PetscCall(add_entries(B->M.diagonal ? NULL : B->M.matrix, &weights));
    PetscCall(add_entries(B->N.diagonal ? NULL : B->N.matrix, &weights));
    *bytes = entry_bytes * (2 * coupling + sweeps_and_fill * weights);
    PetscFunctionReturn(0);
}

PetscErrorCode products_create(plugin *P)
{
    const blocks *B = &P->blocks;
    PetscInt m;
    PetscInt n;
    tricg_error error = {0};
    tricg_products products = {
        .size = sizeof products,
        .context = P,
        .A = times_A,
        .At = times_At,
        .M = B->M.identity ? NULL : times_M,
        .M_inverse = B->M.identity ? NULL : over_M,
        .N = B->N.identity ? NULL : times_N,
        .N_inverse = B->N.identity ? NULL : over_N,
        .sum = sum,
    };
    PetscFunctionBegin;
    PetscCall(ISGetLocalSize(B->M.rows, &m));
    PetscCall(ISGetLocalSize(B->N.rows, &n));
    PetscCallMPI(MPI_Comm_rank(P->comm, &products.rank));
    PetscCall(estimate_step(B, &products.step_bytes));
    products.m = m;
    products.n = n;
    TricgCall(P, error, tricg_system_create_products(&P->system, &products, &error));
    PetscFunctionReturn(0);
}
