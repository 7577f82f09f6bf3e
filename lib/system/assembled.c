/* Finding M, A and N in an assembled K. */
#include "base/error.h"
#include "base/memory.h"
#include "system/system.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

typedef struct splitting {
    tcg_csr K;
    int base;
    double *diagonal, *largest; /* of each row */
    int32_t *position;          /* of each unknown among M's and then N's */
} splitting;

static tricg_code check_symmetry(const splitting *S, tricg_error *error)
{
    const tcg_csr *K = &S->K;
    for (int i = 0; i < K->rows; i++) {
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            int j = K->col[e];
            double mirror = tcg_csr_at(K, j, i);
            double allowed = TCG_SYMMETRY_TOLERANCE * sqrt(S->largest[i]) * sqrt(S->largest[j]);
            if (fabs(K->value[e] - mirror) > allowed) {
                return tcg_fail(
                    error, TRICG_NOT_SYMMETRIC,
                    "K is not symmetric: K(%d, %d) is %.15g but K(%d, %d) is %.15g%s", i + S->base,
                    j + S->base, K->value[e], j + S->base, i + S->base, mirror,
                    fabs(K->value[e] + mirror) <= allowed
                        ? "; if it is [M A; -A' N], negate its second block of rows, and c with it"
                        : tcg_triangle_advice(K));
            }
        }
    }
    return TRICG_OK;
}

/* M is the leading block if the signs form two, and otherwise the positive one. */
static double sign_of_M(const splitting *S, int split)
{
    const double *d = S->diagonal;
    int first = 0;
    while (first < S->K.rows && d[first] == 0) {
        first++;
    }
    if (first == S->K.rows) {
        return 1;
    }
    double sign = copysign(1, d[first]);
    bool changed = false;
    for (int i = first; i < S->K.rows && split == 0; i++) {
        if (changed && sign * d[i] > 0) {
            return 1;
        }
        changed = changed || sign * d[i] < 0;
    }
    return split > 0 && first >= split ? -sign : sign;
}

/* A zero belongs to N, unless only M is shifted and N has unknowns without it. */
static bool zeros_go_to_M(const splitting *S, const tricg_system_options *options, double sign)
{
    bool has_N = false;
    for (int i = 0; i < S->K.rows; i++) {
        has_N = has_N || sign * S->diagonal[i] < 0;
    }
    return has_N && options->shift_m > 0 && options->shift_n == 0;
}

static tricg_code check_diagonal(const splitting *S, const tricg_system *system, int m, double sign,
                                 tricg_error *error)
{
    int zeros = 0;
    for (int i = 0; i < S->K.rows; i++) {
        zeros += S->diagonal[i] == 0;
    }
    for (int i = 0; i < S->K.rows; i++) {
        bool in_M = S->position[i] < m;
        double shift = in_M ? system->options.shift_m : system->options.shift_n;
        double d = S->diagonal[i];
        int row = i + S->base;
        if (d == 0 && shift == 0) {
            return tcg_fail(
                error, TRICG_NOT_DEFINITE,
                "K is not quasi-definite: its diagonal has %d zero%s, the first in row %d, "
                "so %s is not positive definite%s",
                zeros, zeros > 1 ? "s" : "", row, in_M ? "M" : "N",
                tcg_shift_advice(in_M ? "M" : "N"));
        }
        if ((in_M ? sign : -sign) * d + shift <= 0) {
            return tcg_fail(
                error, TRICG_NOT_DEFINITE,
                "K is not quasi-definite when split after row %d: K(%d, %d) is %g, of the "
                "wrong sign for %s",
                m - 1 + S->base, row, row, d, in_M ? "M" : "N");
        }
    }
    return TRICG_OK;
}

/* Returns m. */
static int number_unknowns(const splitting *S, tricg_system *system, int split, double sign)
{
    bool zeros_in_M = zeros_go_to_M(S, &system->options, sign);
    int count = 0;
    int m = 0;
    for (int pass = 0; pass < 2; pass++) {
        m = count;
        for (int i = 0; i < S->K.rows; i++) {
            double d = sign * S->diagonal[i];
            bool in_M = split > 0 ? i < split : d > 0 || (d == 0 && zeros_in_M);
            if (in_M == (pass == 0)) {
                system->place[count] = i;
                S->position[i] = count++;
            }
        }
    }
    return m;
}

/* X = a K(rows, cols), for ranges of positions. Unknowns keep their order, so X comes out sorted.
 */
static bool extract(tcg_csr *X, const splitting *S, const int32_t *place, int first_row, int rows,
                    int first_col, int cols, double a)
{
    const tcg_csr *K = &S->K;
    int64_t count = 0;
    for (int pass = 0; pass < 2; pass++) {
        if (pass == 1 && !tcg_csr_alloc(X, rows, cols, count)) {
            return false;
        }
        count = 0;
        for (int i = 0; i < rows; i++) {
            int source = place[first_row + i];
            for (int64_t e = K->start[source]; e < K->start[source + 1]; e++) {
                int j = S->position[K->col[e]] - first_col;
                bool inside = j >= 0 && j < cols;
                if (inside && pass == 1) {
                    X->col[count] = j;
                    X->value[count] = a * K->value[e];
                }
                count += inside;
            }
            if (pass == 1) {
                X->start[i + 1] = count;
            }
        }
    }
    return true;
}

static tricg_code split_up(const splitting *S, tricg_system *system, int split, tricg_error *error)
{
    const tcg_csr *K = &S->K;
    for (int i = 0; i < K->rows; i++) {
        S->diagonal[i] = tcg_csr_at(K, i, i);
        S->largest[i] = 0;
        for (int64_t e = K->start[i]; e < K->start[i + 1]; e++) {
            S->largest[i] = fmax(S->largest[i], fabs(K->value[e]));
        }
    }
    double sign = sign_of_M(S, split);
    int m = number_unknowns(S, system, split, sign);
    int n = K->rows - m;
    tricg_code code = check_symmetry(S, error);
    code = code ? code : check_diagonal(S, system, m, sign, error);
    if (code == TRICG_OK && !(extract(&system->M, S, system->place, 0, m, 0, m, sign) &&
                              extract(&system->A, S, system->place, 0, m, m, n, sign) &&
                              extract(&system->N, S, system->place, m, n, m, n, -sign))) {
        return tcg_no_memory(error, "the blocks of K");
    }
    if (m == 0 || system->place[m - 1] == m - 1) {
        free(system->place);
        system->place = NULL;
    }
    system->assembled = true;
    system->negated = sign < 0;
    system->m_base = system->n_base = S->base;
    return code;
}

static tricg_code check_shape(const tricg_matrix *K, int64_t split, tricg_error *error)
{
    if (K->rows != K->cols) {
        return tcg_fail(error, TRICG_BAD_SIZE, "K is %" PRId64 " x %" PRId64 ", but must be square",
                        K->rows, K->cols);
    }
    if (split < 0 || split > K->rows) {
        return tcg_fail(error, TRICG_BAD_SIZE,
                        "K has %" PRId64 " rows, so it cannot be split after %" PRId64, K->rows,
                        split);
    }
    return TRICG_OK;
}

static tricg_code import_assembled(tricg_system *system, const tricg_matrix *given, int64_t split,
                                   tricg_error *error)
{
    tricg_matrix K;
    tricg_code code = tcg_read_matrix(&K, given, "K", error);
    code = code ? code : check_shape(&K, split, error);
    double entries = (double)K.entries * (K.one_triangle ? 2 : 1);
    code = code ? code : tcg_admit_matrices(&system->options, entries, (double)K.rows, error);
    splitting S = {.base = K.base};
    code = code ? code : tcg_csr_import(&S.K, &K, "K", error);
    if (code != TRICG_OK) {
        return code;
    }
    S.diagonal = tcg_alloc(K.rows, sizeof *S.diagonal);
    S.largest = tcg_alloc(K.rows, sizeof *S.largest);
    S.position = tcg_alloc(K.rows, sizeof *S.position);
    system->place = tcg_alloc(K.rows, sizeof *system->place);
    code = S.diagonal && S.largest && S.position && system->place
               ? split_up(&S, system, (int)split, error)
               : tcg_no_memory(error, "K");
    tcg_csr_free(&S.K);
    free(S.diagonal);
    free(S.largest);
    free(S.position);
    code = code ? code : tcg_settle_weight(system, &system->M, error);
    return code ? code : tcg_settle_weight(system, &system->N, error);
}

tricg_code tricg_system_create_assembled(tricg_system **system, const tricg_matrix *K,
                                         int64_t split, const tricg_system_options *options,
                                         tricg_error *error)
{
    *system = NULL;
    if (!K) {
        return tcg_fail(error, TRICG_INVALID, "K is missing");
    }
    tricg_code code = tcg_system_begin(system, options, error);
    code = code ? code : import_assembled(*system, K, split, error);
    return tcg_system_end(system, code ? code : tcg_inherit(*system, error));
}
