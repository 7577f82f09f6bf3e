/* MUMPS's own interface, for ctypes. PETSc's hides given orderings and blocks of unknowns.
 *
 * MPI must have been started. Every rank runs every job, and the first one has the matrix.
 */
#include <dmumps_c.h>
#include <stdbool.h>
#include <stdlib.h>

enum { START = -1, END = -2, WORLD = -987654 };

int bench_mumps_run(DMUMPS_STRUC_C *mumps, int job, double *vector);
DMUMPS_STRUC_C *bench_mumps_create(bool symmetric);
void bench_mumps_free(DMUMPS_STRUC_C *mumps);
void bench_mumps_set(DMUMPS_STRUC_C *mumps, bool real, int index, double value);
bool bench_mumps_matrix(DMUMPS_STRUC_C *mumps, int order, const int *start, const int *col,
                        const double *value, bool keep_zeros);
void bench_mumps_order(DMUMPS_STRUC_C *mumps, int *places);
void bench_mumps_blocks(DMUMPS_STRUC_C *mumps, int count, int *start, int *members);
int bench_mumps_share(const DMUMPS_STRUC_C *mumps);
void bench_mumps_spread(DMUMPS_STRUC_C *mumps, int *rows, double *vectors);

/* Returns INFOG(1). A centralised solve overwrites the vector. */
int bench_mumps_run(DMUMPS_STRUC_C *mumps, int job, double *vector)
{
    mumps->job = job;
    mumps->rhs = vector;
    dmumps_c(mumps);
    return mumps->infog[0];
}

DMUMPS_STRUC_C *bench_mumps_create(bool symmetric)
{
    DMUMPS_STRUC_C *mumps = calloc(1, sizeof *mumps);
    if (mumps) {
        mumps->sym = symmetric ? 2 : 0;
        mumps->par = 1;
        mumps->comm_fortran = WORLD;
        bench_mumps_run(mumps, START, NULL);
    }
    return mumps;
}

void bench_mumps_free(DMUMPS_STRUC_C *mumps)
{
    free(mumps->irn);
    free(mumps->jcn);
    free(mumps->a);
    bench_mumps_run(mumps, END, NULL);
    free(mumps);
}

/* CNTL(index) or ICNTL(index). */
void bench_mumps_set(DMUMPS_STRUC_C *mumps, bool real, int index, double value)
{
    if (real) {
        mumps->cntl[index - 1] = value;
    } else {
        mumps->icntl[index - 1] = (int)value;
    }
}

/* Copies from compressed rows. A later matrix must have the same pattern. */
bool bench_mumps_matrix(DMUMPS_STRUC_C *mumps, int order, const int *start, const int *col,
                        const double *value, bool keep_zeros)
{
    if (!mumps->a) {
        mumps->irn = calloc((size_t)start[order], sizeof *mumps->irn);
        mumps->jcn = calloc((size_t)start[order], sizeof *mumps->jcn);
        mumps->a = calloc((size_t)start[order], sizeof *mumps->a);
    }
    if (!mumps->irn || !mumps->jcn || !mumps->a) {
        return false;
    }
    MUMPS_INT8 count = 0;
    for (int row = 0; row < order; row++) {
        for (int k = start[row]; k < start[row + 1]; k++) {
            if ((!mumps->sym || col[k] >= row) && (keep_zeros || value[k] != 0)) {
                mumps->irn[count] = row + 1;
                mumps->jcn[count] = col[k] + 1;
                mumps->a[count++] = value[k];
            }
        }
    }
    mumps->n = order;
    mumps->nnz = count;
    return true;
}

/* The rest borrow their arrays, whose indices count from 1. */
void bench_mumps_order(DMUMPS_STRUC_C *mumps, int *places)
{
    mumps->perm_in = places;
}

void bench_mumps_blocks(DMUMPS_STRUC_C *mumps, int count, int *start, int *members)
{
    mumps->nblk = count;
    mumps->blkptr = start;
    mumps->blkvar = members;
}

/* The number of unknowns that this rank eliminates. */
int bench_mumps_share(const DMUMPS_STRUC_C *mumps)
{
    return mumps->info[22];
}

/* Each array has this rank's share of the right-hand side, and then of the solution. */
void bench_mumps_spread(DMUMPS_STRUC_C *mumps, int *rows, double *vectors)
{
    int share = bench_mumps_share(mumps);
    mumps->nloc_rhs = mumps->lrhs_loc = mumps->lsol_loc = share;
    mumps->irhs_loc = rows;
    mumps->isol_loc = rows + share;
    mumps->rhs_loc = vectors;
    mumps->sol_loc = vectors + share;
}
