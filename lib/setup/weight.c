/* Making each weight from the matrices. */
#include "setup/weight.h"
#include "base/budget.h"
#include "base/error.h"
#include "base/memory.h"
#include "factor/cholesky.h"
#include "setup/fold.h"
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>

/* Of the diagonal: keeps the factor of N + A' inv(diag M) A definite where K is singular. */
static const double SCHUR_SHIFT = 1e-10;

/* The bytes that a step would read in the time of each. */
static const double BYTES_PER_PRODUCT = 100;
static const double BYTES_PER_ORDERED_ENTRY = 3000;

static const double BYTES_PER_SCHUR_ENTRY = 24; /* sorted and not */

static tricg_code admit(const tcg_weight_maker *K, double bytes, const char *what)
{
    const tcg_split *split = K->split;
    double folded = 2 * (double)tcg_csr_bytes(&split->A) +
                    (double)tcg_csr_bytes(tcg_block(split, tcg_short_block(split)));
    return tcg_admit_split(split, bytes + K->held + folded, what, K->error);
}

static tricg_code refuse_price(const tcg_weight_maker *K)
{
    return tcg_fail(K->error, TRICG_NO_MEMORY, "the weight costs more than it could save");
}

static tricg_code factor(const tcg_weight_maker *K, const tcg_csr *W, const char *name)
{
    tcg_split *split = K->split;
    tcg_root *R = &split->weight.root;
    if (tcg_weight_kind(W) != TRICG_SPARSE) {
        free(R->order);
        R->order = NULL;
        return tcg_root_of_diagonal(R, W) ? TRICG_OK : tcg_no_memory(K->error, name);
    }
    tcg_cholesky C;
    tcg_cholesky_start(&C, name, split->K->base[TCG_OF_N]);
    tricg_code code = tcg_cholesky_analyse(&C, W, R->order, K->error);
    code = code || TCG_BYTES_PER_FLOP * C.analysis.common.fl <= K->stake ? code : refuse_price(K);
    code = code ? code : admit(K, C.kept_bytes + C.passing_bytes, "factoring the weight");
    code = code ? code : tcg_cholesky_factor(&C, R, split->K->parts, K->error);
    tcg_cholesky_finish(&C);
    return code;
}

/* In the order of (x, y): the inverse root of the long block's diagonal, and on the short side the
 * diagonal of N + A' inv(diag M) A, or one where that is zero. NULL if memory ran out. */
static double *schur_diagonal(const tcg_split *split)
{
    double *values = tcg_alloc(split->K->order, sizeof *values);
    int block = tcg_long_block(split);
    for (int i = 0; values && i < tcg_block_order(split->K, block); i++) {
        values[tcg_block_start(split->K, block) + i] =
            1 / sqrt(tcg_weight_diagonal(tcg_block(split, block), i));
    }
    block = tcg_short_block(split);
    double *d = values ? values + tcg_block_start(split->K, block) : NULL;
    for (int j = 0; d && j < tcg_short_order(split); j++) {
        d[j] = tcg_weight_diagonal(tcg_block(split, block), j);
    }
    const tcg_csr *A = &split->A;
    for (int i = 0; d && i < A->rows; i++) {
        for (int64_t e = A->start[i]; e < A->start[i + 1]; e++) {
            double term = A->value[e] * values[split->turned ? A->rows + A->col[e] : i];
            d[split->turned ? i : A->col[e]] += term * term;
        }
    }
    for (int j = 0; d && j < tcg_short_order(split); j++) {
        d[j] = d[j] > 0 ? d[j] : 1;
    }
    return values;
}

static tricg_code make_diagonal(const tcg_weight_maker *K)
{
    tcg_split *split = K->split;
    tcg_csr *W = &split->weight.W;
    double *values = schur_diagonal(split);
    bool made = values && tcg_csr_identity(W, split->weight.root.n);
    for (int j = 0; made && j < W->rows; j++) {
        W->value[j] = values[tcg_block_start(split->K, tcg_short_block(split)) + j];
    }
    free(values);
    tricg_code code = made ? admit(K, 0, "the weight") : tcg_no_memory(K->error, "the weight");
    return code ? code : factor(K, W, "the weight");
}

/* A row of A with k entries makes a dense block of k x k, so the price comes before the pattern. */
static tricg_code price_schur(const tcg_weight_maker *K, const tcg_csr *A)
{
    double products = 0;
    double densest = 0;
    for (int i = 0; i < A->rows; i++) {
        double length = (double)(A->start[i + 1] - A->start[i]);
        products += length * length;
        densest = fmax(densest, length * length);
    }
    return BYTES_PER_PRODUCT * products > K->stake
               ? refuse_price(K)
               : admit(K, BYTES_PER_SCHUR_ENTRY * densest, "the weight `schur`");
}

/* A solve is waiting, and even to learn the price of the factor may take too long. A level of the
 * graph stands for the largest dense block in it. */
static tricg_code price_ordering(const tcg_weight_maker *K, const tcg_csr *A, const tcg_csr *At,
                                 double entries)
{
    uint8_t *seen = tcg_alloc((size_t)A->rows + A->cols, sizeof *seen);
    int32_t *queue = tcg_alloc((size_t)A->cols + 1, sizeof *queue);
    double widest = seen && queue ? tcg_widest_level(A, At, seen, queue) : A->cols;
    free(seen);
    free(queue);
    return BYTES_PER_ORDERED_ENTRY * entries + TCG_BYTES_PER_FLOP * pow(widest, 3) / 3 > K->stake
               ? refuse_price(K)
               : TRICG_OK;
}

/* A has the long side's rows. */
static tricg_code form_schur(const tcg_weight_maker *K, const tcg_csr *A, const tcg_csr *At,
                             double *values)
{
    tcg_split *split = K->split;
    const tcg_csr *own = tcg_block(split, tcg_short_block(split));
    const double *scales = values + tcg_block_start(split->K, tcg_long_block(split));
    double *added = values + tcg_block_start(split->K, tcg_short_block(split));
    for (int j = 0; j < A->cols; j++) {
        added[j] *=
            At->start[j] == At->start[j + 1] && tcg_weight_diagonal(own, j) == 0 ? 1 : SCHUR_SHIFT;
    }
    tricg_code code = price_schur(K, A);
    int64_t entries = code ? 0 : tcg_schur_entries(own, A, At);
    code = code || !split->borrows ? code : price_ordering(K, A, At, (double)entries);
    code = code ? code : admit(K, BYTES_PER_SCHUR_ENTRY * (double)entries, "the weight `schur`");
    if (code == TRICG_OK &&
        (entries < 0 || !tcg_schur_form(&split->weight.W, entries, own, A, At, scales, added))) {
        code = tcg_no_memory(K->error, "the weight");
    }
    return code;
}

static tricg_code make_schur(const tcg_weight_maker *K)
{
    tcg_split *split = K->split;
    tcg_csr At = {0};
    double *values = schur_diagonal(split);
    tricg_code code = !values || !tcg_csr_transpose(&At, &split->A, NULL, NULL)
                          ? tcg_no_memory(K->error, "the weight")
                      : split->turned ? form_schur(K, &At, &split->A, values)
                                      : form_schur(K, &split->A, &At, values);
    free(values);
    tcg_csr_free(&At);
    return code ? code : factor(K, &split->weight.W, "the weight `schur`");
}

static tricg_code make_given(const tcg_weight_maker *K)
{
    tcg_split *split = K->split;
    const tcg_csr *W = &split->given_W;
    const tcg_root *R = &split->weight.root;
    if (W->rows != R->n) {
        return tcg_fail(K->error, TRICG_BAD_SIZE,
                        "%s is semidefinite, so W must have its order, %d, and not %d",
                        split->turned ? "M" : "N", R->n, W->rows);
    }
    bool hollow = tcg_has_zero_row(W);
    tricg_code code = hollow ? TRICG_OK : factor(K, W, "W");
    double least = code || hollow || !R->order ? 1 : tcg_least_eigenvalue(R, W, split->K->kernels);
    if (least < 0) {
        return tcg_no_memory(K->error, "W");
    }
    return hollow || (least < 1e-14 && !split->restored)
               ? tcg_fail(K->error, TRICG_NOT_DEFINITE, "W is singular, but must be definite")
               : code;
}

static tricg_code check_own(const tcg_weight_maker *K)
{
    const tcg_split *split = K->split;
    return split->root[tcg_short_block(split)].semidefinite
               ? tcg_fail(K->error, TRICG_NOT_DEFINITE,
                          "%s is semidefinite, so it cannot be the weight; use --weight auto",
                          split->turned ? "M" : "N")
               : TRICG_OK;
}

tricg_code tcg_make_weight(const tcg_weight_maker *K, tricg_weight kind)
{
    tcg_split *split = K->split;
    tcg_split_unfold(split);
    split->weight.kind = kind;
    split->weight.root.n = kind == TRICG_WEIGHT_N ? 0 : (int)split->short_total;
    tricg_code code = kind == TRICG_WEIGHT_DIAGONAL ? make_diagonal(K)
                      : kind == TRICG_WEIGHT_SCHUR  ? make_schur(K)
                      : kind == TRICG_WEIGHT_GIVEN  ? make_given(K)
                                                    : check_own(K);
    return code ? code : tcg_fold(split, K->error);
}
