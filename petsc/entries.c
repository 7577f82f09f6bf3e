/* Passes over all the entries of a matrix. */
#include "blocks.h"

/* X as AIJ, or NULL. Converting any other type may fail, or take a product for each column. */
static PetscErrorCode stored_form(Mat X, Mat *aij)
{
    PetscBool stored;
    PetscFunctionBegin;
    *aij = NULL;
    PetscCall(PetscObjectBaseTypeCompareAny((PetscObject)X, &stored, MATSEQAIJ, MATMPIAIJ,
                                            MATSEQBAIJ, MATMPIBAIJ, MATSEQSBAIJ, MATMPISBAIJ, ""));
    PetscCall(stored ? readable_form(X, aij) : 0);
    PetscFunctionReturn(0);
}

typedef struct kept_rows {
    PetscInt *starts, *cols;
    double *values;
} kept_rows;

static PetscErrorCode keep_nonzeros(Mat X, PetscInt first, PetscInt rows, const kept_rows *kept)
{
    PetscInt used = 0;
    PetscFunctionBegin;
    kept->starts[0] = 0;
    for (PetscInt i = 0; i < rows; i++) {
        PetscInt count;
        const PetscInt *cols;
        const double *values;
        PetscCall(MatGetRow(X, first + i, &count, &cols, &values));
        for (PetscInt e = 0; e < count; e++) {
            kept->cols[used] = cols[e];
            kept->values[used] = values[e];
            used += values[e] != 0 || cols[e] == first + i;
        }
        PetscCall(MatRestoreRow(X, first + i, &count, &cols, &values));
        kept->starts[i + 1] = used;
    }
    PetscFunctionReturn(0);
}

/* Rounding may have left an entry whose mirror is zero, and orderings need a symmetric pattern. */
static PetscErrorCode symmetrise(Mat X)
{
    Mat Xt;
    PetscFunctionBegin;
    PetscCall(MatScale(X, 0.5));
    PetscCall(MatTranspose(X, MAT_INITIAL_MATRIX, &Xt));
    PetscCall(MatAXPY(X, 1, Xt, DIFFERENT_NONZERO_PATTERN));
    PetscCall(MatDestroy(&Xt));
    PetscFunctionReturn(0);
}

PetscErrorCode without_zeros(Mat X, Mat *made)
{
    Mat aij;
    MatType type;
    MatInfo info;
    PetscInt first;
    PetscInt end;
    kept_rows kept;
    PetscFunctionBegin;
    *made = NULL;
    PetscCall(stored_form(X, &aij));
    if (!aij) {
        PetscFunctionReturn(0);
    }
    PetscCall(MatGetOwnershipRange(aij, &first, &end));
    PetscCall(MatGetInfo(aij, MAT_LOCAL, &info));
    size_t entries = (size_t)info.nz_used;
    PetscCall(
        PetscMalloc3(end - first + 1, &kept.starts, entries, &kept.cols, entries, &kept.values));
    PetscCall(keep_nonzeros(aij, first, end - first, &kept));
    PetscCall(MatCreate(PetscObjectComm((PetscObject)X), made));
    PetscCall(MatSetSizes(*made, end - first, end - first, PETSC_DETERMINE, PETSC_DETERMINE));
    PetscCall(MatGetType(aij, &type));
    PetscCall(MatSetType(*made, type));
    PetscCall(MatSeqAIJSetPreallocationCSR(*made, kept.starts, kept.cols, kept.values));
    PetscCall(MatMPIAIJSetPreallocationCSR(*made, kept.starts, kept.cols, kept.values));
    PetscCall(PetscFree3(kept.starts, kept.cols, kept.values));
    PetscCall(MatDestroy(&aij));
    PetscCall(symmetrise(*made));
    PetscFunctionReturn(0);
}

/* Every step is one to one, so a change to a single word always shows. The shifts bring a sign or
 * an exponent down to where the products spread it. */
static uint64_t absorb(uint64_t digest, uint64_t word)
{
    digest ^= word;
    for (int round = 0; round < 2; round++) {
        digest = (digest ^ (digest >> 32)) * UINT64_C(0x9e3779b97f4a7c15);
    }
    return digest ^ (digest >> 29);
}

PetscErrorCode digest_entries(Mat X, uint64_t *digest, bool *readable)
{
    Mat aij;
    PetscInt first = 0;
    PetscInt end = 0;
    PetscFunctionBegin;
    PetscCall(stored_form(X, &aij));
    *readable = aij != NULL;
    PetscCall(aij ? MatGetOwnershipRange(aij, &first, &end) : 0);
    *digest = absorb(1, (uint64_t)first);
    for (PetscInt row = first; row < end; row++) {
        PetscInt count;
        const PetscInt *cols;
        const double *values;
        PetscCall(MatGetRow(aij, row, &count, &cols, &values));
        *digest = absorb(*digest, (uint64_t)count);
        for (PetscInt e = 0; e < count; e++) {
            uint64_t bits;
            memcpy(&bits, &values[e], sizeof bits);
            *digest = absorb(absorb(*digest, (uint64_t)cols[e]), bits);
        }
        PetscCall(MatRestoreRow(aij, row, &count, &cols, &values));
    }
    PetscCall(MatDestroy(&aij));
    PetscFunctionReturn(0);
}
