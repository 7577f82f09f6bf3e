#include "factor/cholesky.h"

#include "base/error.h"
#include "base/memory.h"
#include "factor/packer.h"

#include <stdlib.h>

void tcg_cholesky_start(tcg_cholesky *C, const char *name, int base)
{
    *C = (tcg_cholesky){.base = base, .repeats.copies = 1};
    tcg_analysis_start(&C->analysis, name);
}

void tcg_cholesky_finish(tcg_cholesky *C)
{
    tcg_analysis_finish(&C->analysis);
    free(C->order);
    C->order = NULL;
}

static int distinct_rows(const tcg_cholesky *C, int n)
{
    return n - (C->repeats.copies - 1) * C->repeats.rows;
}

/* Orders the distinct rows for little fill. Those of the repeated component stay last, and its
 * copies follow suit. */
static tricg_code order_with_repeats(tcg_cholesky *C, const tcg_csr *W, tricg_error *error)
{
    int n = distinct_rows(C, W->rows);
    int repeated = C->repeats.rows;
    int32_t *before = NULL;
    tricg_code code = tcg_analyse(&C->analysis, W, C->order, n, false, error);
    if (code || !tcg_copy_array(&before, C->order, W->rows, sizeof *before)) {
        return code ? code : tcg_no_memory(error, C->analysis.name);
    }
    const SuiteSparse_long *chosen = C->analysis.factor->Perm;
    for (int k = 0, others = 0, next = n - repeated; k < n; k++) {
        if (chosen[k] < n - repeated) {
            C->order[others++] = before[chosen[k]];
            continue;
        }
        for (ptrdiff_t copy = 0; copy < C->repeats.copies; copy++) {
            C->order[next + copy * repeated] = before[chosen[k] + copy * repeated];
        }
        next++;
    }
    free(before);
    return TRICG_OK;
}

static tricg_code find_order(tcg_cholesky *C, const tcg_csr *W, tricg_error *error)
{
    if (!tcg_find_repeats(W, C->order, &C->repeats)) {
        return tcg_no_memory(error, C->analysis.name);
    }
    tricg_code code = C->repeats.copies > 1
                          ? order_with_repeats(C, W, error)
                          : tcg_analyse(&C->analysis, W, NULL, W->rows, false, error);
    C->dissected = code == TRICG_OK && C->analysis.factor->ordering == CHOLMOD_METIS;
    if (code == TRICG_OK && C->repeats.copies == 1) {
        tcg_analysis_order(&C->analysis, C->order);
    }
    return code;
}

static tricg_code take_order(tcg_cholesky *C, const tcg_csr *W, const int32_t *order,
                             tricg_error *error)
{
    int32_t *place = tcg_alloc(W->rows, sizeof *place);
    double *scratch = tcg_alloc_zero(W->rows, sizeof *scratch);
    bool ok = place && scratch;
    for (int k = 0; ok && k < W->rows; k++) {
        C->order[k] = order[k];
        place[order[k]] = k;
    }
    C->repeats = ok ? tcg_repeats_in_order(W, order, place, scratch) : C->repeats;
    free(place);
    free(scratch);
    return ok ? TRICG_OK : tcg_no_memory(error, C->analysis.name);
}

tricg_code tcg_cholesky_analyse(tcg_cholesky *C, const tcg_csr *W, const int32_t *order,
                                tricg_error *error)
{
    C->order = tcg_alloc(W->rows, sizeof *C->order);
    tricg_code code = !C->order ? tcg_no_memory(error, C->analysis.name)
                      : order   ? take_order(C, W, order, error)
                                : find_order(C, W, error);
    if (code == TRICG_OK && (order || C->repeats.copies > 1)) {
        code = tcg_analyse(&C->analysis, W, C->order, distinct_rows(C, W->rows), true, error);
    }
    if (code != TRICG_OK) {
        return code;
    }

    /* CHOLMOD's factor and our copy exist together, as do the triangle and its permutation. */
    const cholmod_factor *L = C->analysis.factor;
    C->kept_bytes = 8 * (double)L->xsize + 4 * (double)L->ssize + 20 * (double)W->rows;
    C->passing_bytes = 8 * (double)(L->xsize + L->maxcsize) + 16 * (double)L->ssize +
                       32 * (double)C->analysis.triangle->nzmax + 120 * (double)W->rows;
    return TRICG_OK;
}

static tricg_code factorize(tcg_cholesky *C, tricg_error *error)
{
    tcg_analysis *A = &C->analysis;
    cholmod_l_factorize(A->triangle, A->factor, &A->common);
    if (A->common.status < CHOLMOD_OK) {
        return tcg_cholmod_failure(A, error);
    }
    if (A->factor->minor < A->factor->n) {
        long row = C->order[A->factor->minor];
        return tcg_fail(
            error, TRICG_NOT_DEFINITE,
            "%s is not positive definite%s: its Cholesky factorisation fails at row %ld", A->name,
            C->inflated ? ", nor semidefinite" : "", (C->rows ? C->rows[row] : row) + C->base);
    }
    return TRICG_OK;
}

static bool pack(tcg_panels *L, const cholmod_factor *factor, int parts)
{
    tcg_supernodes S;
    tcg_packer packer;
    bool ok = tcg_supernodes_create(&S, factor, NULL, parts);
    if (ok) {
        ok = tcg_packer_begin(&packer, L, &S);
        for (int s = 0; ok && s < S.count; s++) {
            tcg_packer_append(&packer, s,
                              (double *)factor->x + ((const SuiteSparse_long *)factor->px)[s]);
        }
        ok = tcg_packer_end(&packer, ok);
    }
    tcg_supernodes_free(&S);
    return ok;
}

tricg_code tcg_cholesky_factor(tcg_cholesky *C, tcg_root *R, int parts, tricg_error *error)
{
    tricg_code code = factorize(C, error);
    if (code != TRICG_OK) {
        return code;
    }
    cholmod_l_free_sparse(&C->analysis.triangle, &C->analysis.common);
    if (!pack(&R->L, C->analysis.factor, parts)) {
        return tcg_fail(error, TRICG_NO_MEMORY, "out of memory for the factor of %s",
                        C->analysis.name);
    }
    R->L.copies = C->repeats.copies;
    R->L.repeated = C->repeats.rows;
    R->dissected = C->dissected;
    R->flops = C->analysis.common.fl;
    free(R->order);
    R->order = C->order;
    C->order = NULL;
    return TRICG_OK;
}

tricg_code tcg_cholesky_check_semidefinite(tcg_cholesky *C, double slack, tricg_error *error)
{
    const cholmod_sparse *triangle = C->analysis.triangle;
    const SuiteSparse_long *start = triangle->p;
    for (size_t i = 0; i < triangle->ncol; i++) {
        ((double *)triangle->x)[start[i + 1] - 1] *= 1 + slack;
    }
    C->inflated = true;
    return factorize(C, error);
}
