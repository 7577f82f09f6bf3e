/* The image of a system: its matrices and the orderings of its factors. A Cholesky factor is unique
 * for its ordering, so these fix the coordinates in which a subspace is stored. */
#include "system/system.h"
#include "base/error.h"
#include "base/memory.h"
#include "image/image.h"

#include <math.h>
#include <stdlib.h>

static void put_matrix(tcg_image *image, const tcg_csr *X)
{
    if (X->start) {
        tcg_put_array(image, X->start, (size_t)X->rows + 1, sizeof *X->start);
        tcg_put_array(image, X->col, tcg_csr_entries(X), sizeof *X->col);
        tcg_put_array(image, X->value, tcg_csr_entries(X), sizeof *X->value);
    }
}

static void put_order(tcg_image *image, const int32_t *order, int n)
{
    tcg_put_integer(image, order ? n : 0);
    tcg_put_array(image, order, order ? n : 0, sizeof *order);
}

tricg_code tricg_system_save(const tricg_system *system, tricg_writer write, void *context,
                             tricg_error *error)
{
    tricg_code code = tcg_system_check_matrices(system, error);
    if (code != TRICG_OK) {
        return code;
    }
    const tcg_csr *blocks[] = {&system->A, &system->M, &system->N};
    tcg_image image = tcg_image_to_write(write, context, error);
    tcg_put_integer(&image, system->A.rows);
    tcg_put_integer(&image, system->A.cols);
    for (int i = 0; i < 3; i++) {
        tcg_put_integer(&image, tcg_csr_entries(blocks[i]));
    }
    for (int i = 0; i < 3; i++) {
        put_matrix(&image, i == 0 || tcg_csr_entries(blocks[i]) > 0 ? blocks[i] : &(tcg_csr){0});
    }
    tcg_put_array(&image, (double[]){system->options.shift_m, system->options.shift_n}, 2,
                  sizeof(double));
    tcg_put_integer(&image, system->assembled);
    tcg_put_integer(&image, system->negated);
    tcg_put_integer(&image, system->place != NULL);
    put_order(&image, system->place, system->A.rows + system->A.cols);
    put_order(&image, TCG_ROOT_OF_M(system)->order, system->A.rows);
    put_order(&image, TCG_ROOT_OF_N(system)->order, system->A.cols);
    return image.code;
}

static bool is_canonical(const tcg_csr *X, int64_t entries)
{
    bool ok = X->start[0] == 0 && X->start[X->rows] == entries;
    for (int i = 0; ok && i < X->rows; i++) {
        ok = X->start[i] <= X->start[i + 1] && X->start[i + 1] <= entries;
        for (int64_t e = X->start[i]; ok && e < X->start[i + 1]; e++) {
            ok = X->col[e] > (e > X->start[i] ? X->col[e - 1] : -1) && X->col[e] < X->cols &&
                 isfinite(X->value[e]) && X->value[e] != 0;
        }
    }
    return ok;
}

static void get_matrix(tcg_image *image, tcg_csr *X, int rows, int cols, int64_t entries)
{
    if (tcg_image_holds(image, rows, sizeof *X->start) &&
        tcg_image_allocated(image, tcg_csr_alloc(X, rows, cols, entries))) {
        tcg_get_array(image, X->start, (size_t)rows + 1, sizeof *X->start);
        tcg_get_array(image, X->col, entries, sizeof *X->col);
        tcg_get_array(image, X->value, entries, sizeof *X->value);
        tcg_image_require(image, image->code || is_canonical(X, entries), "a matrix is malformed");
    }
}

static void get_weight(tcg_image *image, tcg_csr *W, int n, int64_t entries, const char *name)
{
    if (entries > 0) {
        get_matrix(image, W, n, n, entries);
        image->code = image->code ? image->code : tcg_csr_check_diagonal(W, name, 0, image->error);
    }
}

/* A permutation of n if one is `wanted`, and otherwise NULL. */
static int32_t *get_order(tcg_image *image, int n, bool wanted)
{
    int64_t length = tcg_get_integer(image, n);
    if (!tcg_image_require(image, length == (wanted ? n : 0), "an ordering does not fit") ||
        !wanted) {
        return NULL;
    }
    int32_t *order = tcg_alloc(n, sizeof *order);
    bool *seen = tcg_alloc_zero(n, sizeof *seen);
    if (tcg_image_allocated(image, order && seen) && order && seen) {
        tcg_get_array(image, order, n, sizeof *order);
        for (int i = 0; i < n && !image->code; i++) {
            if (tcg_image_require(image, order[i] >= 0 && order[i] < n && !seen[order[i]],
                                  "an ordering is not a permutation")) {
                seen[order[i]] = true;
            }
        }
    }
    free(seen);
    return order;
}

static void get_system(tcg_image *image, tricg_system *system)
{
    int m = (int)tcg_get_integer(image, TCG_MAX_DIMENSION);
    int n = (int)tcg_get_integer(image, TCG_MAX_DIMENSION);
    int64_t entries[3];
    for (int i = 0; i < 3; i++) {
        entries[i] = tcg_get_integer(image, (int64_t)(image->left / sizeof(double)));
    }
    if (!image->code) {
        image->code =
            tcg_admit_matrices(&system->options, (double)(entries[0] + entries[1] + entries[2]),
                               (double)m + n, image->error);
    }
    get_matrix(image, &system->A, m, n, entries[0]);
    get_weight(image, &system->M, m, entries[1], "M");
    get_weight(image, &system->N, n, entries[2], "N");
    double shifts[2] = {0};
    tcg_get_array(image, shifts, 2, sizeof *shifts);
    system->options.shift_m = shifts[0];
    system->options.shift_n = shifts[1];
    system->options.previous = NULL;
    system->restored = true;
    system->assembled = tcg_get_integer(image, 1);
    system->negated = tcg_get_integer(image, 1);
    system->place = get_order(image, m + n, tcg_get_integer(image, 1));
    if (tcg_image_require(image, shifts[0] >= 0 && shifts[1] >= 0, "a shift is negative")) {
        system->turned = m < n;
        TCG_ROOT_OF_M(system)->order =
            get_order(image, m, tcg_weight_kind(&system->M) == TRICG_SPARSE);
        TCG_ROOT_OF_N(system)->order =
            get_order(image, n, tcg_weight_kind(&system->N) == TRICG_SPARSE);
    }
    tcg_image_require(image, image->left == 0, "it is too long");
}

tricg_code tricg_system_restore(tricg_system **system, tricg_reader read, void *context,
                                size_t bytes, const tricg_system_options *options,
                                tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, options, error);
    if (code == TRICG_OK) {
        tcg_image image = tcg_image_to_read(read, context, bytes, error);
        get_system(&image, *system);
        code = image.code;
    }
    return tcg_system_end(system, code);
}
