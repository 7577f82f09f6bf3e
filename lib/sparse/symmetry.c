#include "base/error.h"
#include "base/memory.h"
#include "sparse/csr.h"

#include <math.h>
#include <stdlib.h>

/* Appends row i of A and of T = A' to S. Returns a column that both hold off the diagonal, or -1.
 */
static int merge_row(tcg_csr *S, const tcg_csr *A, const tcg_csr *T, int i)
{
    int64_t a = A->start[i];
    int64_t t = T->start[i];
    int64_t s = S->start[i];
    while (a < A->start[i + 1] || t < T->start[i + 1]) {
        int a_col = a < A->start[i + 1] ? A->col[a] : A->cols;
        int t_col = t < T->start[i + 1] ? T->col[t] : A->cols;
        if (a_col == t_col && a_col != i) {
            return a_col;
        }
        S->col[s] = a_col <= t_col ? a_col : t_col;
        S->value[s++] = a_col <= t_col ? A->value[a] : T->value[t];
        a += a_col <= t_col;
        t += t_col <= a_col;
    }
    S->start[i + 1] = s;
    return -1;
}

tricg_code tcg_csr_mirror(tcg_csr *A, const char *name, int base, tricg_error *error)
{
    tcg_csr T;
    tcg_csr S;
    if (!tcg_csr_transpose(&T, A, NULL, NULL) ||
        !tcg_csr_alloc(&S, A->rows, A->cols, 2 * tcg_csr_entries(A))) {
        tcg_csr_free(&T);
        return tcg_no_memory(error, name);
    }
    tricg_code code = TRICG_OK;
    for (int i = 0; i < A->rows && code == TRICG_OK; i++) {
        int j = merge_row(&S, A, &T, i);
        if (j >= 0) {
            code = tcg_fail(error, TRICG_INVALID,
                            "%s is given as one triangle but has both (%d, %d) and (%d, %d)", name,
                            i + base, j + base, j + base, i + base);
        }
    }
    tcg_csr_free(&T);
    tcg_csr_free(A);
    *A = S;
    return code;
}

bool tcg_csr_is_one_triangle(const tcg_csr *A)
{
    bool any = false;
    for (int i = 0; i < A->rows; i++) {
        for (int64_t e = A->start[i]; e < A->start[i + 1]; e++) {
            if (A->col[e] != i && tcg_csr_at(A, A->col[e], i) != 0) {
                return false;
            }
            any = any || A->col[e] != i;
        }
    }
    return any;
}

tricg_code tcg_csr_check_diagonal(const tcg_csr *A, const char *name, int base, tricg_error *error)
{
    for (int i = 0; i < A->rows; i++) {
        double diagonal = tcg_csr_at(A, i, i);
        bool empty = A->start[i] == A->start[i + 1];
        if (!empty && !(diagonal > 0 && isfinite(diagonal))) {
            return tcg_fail(error, TRICG_NOT_DEFINITE,
                            "%s is not positive definite, nor semidefinite: %s(%d, %d) is %g%s",
                            name, name, i + base, i + base, diagonal,
                            diagonal == 0 ? ", but the rest of that row is not" : "");
        }
    }
    return TRICG_OK;
}

/* A(j, i). Rows are asked for ascending columns, so each search goes on from the last. */
static double next_in_row(const tcg_csr *A, int32_t *passed, int j, int i)
{
    int64_t e = A->start[j] + passed[j];
    while (e < A->start[j + 1] && A->col[e] < i) {
        e++;
    }
    passed[j] = (int32_t)(e - A->start[j]);
    return e < A->start[j + 1] && A->col[e] == i ? A->value[e] : 0;
}

/* No entry of a semidefinite matrix exceeds the root of its two diagonal entries' product. */
static tricg_code compare_mirrors(const tcg_csr *A, int32_t *passed, const char *name, int base,
                                  tricg_error *error)
{
    for (int i = 0; i < A->rows; i++) {
        for (int64_t e = A->start[i]; e < A->start[i + 1]; e++) {
            int j = A->col[e];
            double mirror = next_in_row(A, passed, j, i);
            double gap = fabs(A->value[e] - mirror) / TCG_SYMMETRY_TOLERANCE;
            if (gap > fabs(mirror) && gap > sqrt(tcg_csr_at(A, i, i)) * sqrt(tcg_csr_at(A, j, j))) {
                return tcg_fail(
                    error, TRICG_NOT_SYMMETRIC,
                    "%s is not symmetric: %s(%d, %d) is %.15g but %s(%d, %d) is %.15g%s", name,
                    name, i + base, j + base, A->value[e], name, j + base, i + base, mirror,
                    tcg_csr_is_one_triangle(A) ? TCG_TRIANGLE_ADVICE : "");
            }
        }
    }
    return TRICG_OK;
}

tricg_code tcg_csr_check_symmetry(const tcg_csr *A, const char *name, int base, tricg_error *error)
{
    int32_t *passed = tcg_alloc_zero(A->rows, sizeof *passed);
    tricg_code code =
        passed ? compare_mirrors(A, passed, name, base, error) : tcg_no_memory(error, name);
    free(passed);
    return code;
}
