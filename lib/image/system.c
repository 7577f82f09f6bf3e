/* The image of a system: its matrices, what was decided about them, and the orderings of its
 * factors. A Cholesky factor is unique for its ordering, so these fix the coordinates in which a
 * subspace is stored. Version 1 ends after the orderings, and has two definite blocks. */
#include "base/error.h"
#include "base/memory.h"
#include "image/matrix.h"
#include "input/input.h"

#include <math.h>
#include <stdlib.h>

/* Version 2 has one of these for M and one for N, before the matrices. */
enum { DEFINITE, SEMIDEFINITE, ZERO };

static void put_preparation(tcg_image *image, const tricg_system *system)
{
    tcg_put_integer(image, system->split);
    tcg_put_integer(image, system->options.one_triangle);
    tcg_put_integer(image, system->mirrored);
    tcg_put_array(image, system->row, tcg_order(system), sizeof *system->row);
    for (const tcg_csr *rest = system->rest; rest < system->rest + 3; rest++) {
        tcg_put_integer(image, tcg_csr_entries(rest));
        tcg_put_matrix(image, rest);
    }
}

static void put_weight(tcg_image *image, const tricg_system *system)
{
    const tcg_weight *W = &system->weight;
    tcg_put_integer(image, system->options.weight);
    tcg_put_integer(image, W->kind);
    tcg_put_integer(image, system->turned);
    if (system->options.weight == TRICG_WEIGHT_GIVEN) {
        tcg_put_integer(image, system->given_for_M);
        tcg_put_integer(image, tcg_csr_entries(&system->given_W));
        tcg_put_matrix(image, &system->given_W);
    }
    tcg_put_integer(image, W->surveyed);
    if (W->surveyed) {
        tcg_put_integer(image, W->root.order != NULL);
        tcg_put_order(image, W->root.order, W->root.n);
        tcg_put_array(image, (double[]){W->least, W->typical, W->largest, W->least_scaled}, 4,
                      sizeof(double));
        tcg_put_integer(image, W->more_null);
        tcg_put_integer(image, W->nullity);
        tcg_put_array(image, W->null, (size_t)W->nullity * tcg_short_order(system),
                      sizeof *W->null);
    }
}

tricg_code tricg_system_save(const tricg_system *system, tricg_writer write, void *context,
                             tricg_error *error)
{
    tricg_code code = tcg_system_check_matrices(system, error);
    if (code != TRICG_OK) {
        return code;
    }
    const tcg_csr *blocks[] = {&system->A, &system->M, &system->N};
    tcg_image image = tcg_image_to_write(write, context, TCG_SYSTEM_VERSION, error);
    tcg_put_integer(&image, system->A.rows);
    tcg_put_integer(&image, system->A.cols);
    for (int i = 0; i < 3; i++) {
        tcg_put_integer(&image, tcg_csr_entries(blocks[i]));
    }
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        bool zero = tcg_weight_kind(tcg_block(system, block)) == TRICG_ZERO;
        tcg_put_integer(&image, zero ? ZERO : system->root[block].semidefinite);
    }
    for (int i = 0; i < 3; i++) {
        tcg_put_matrix(&image, blocks[i]);
    }
    tcg_put_array(&image, (double[]){system->options.shift_m, system->options.shift_n}, 2,
                  sizeof(double));
    tcg_put_integer(&image, system->assembled);
    tcg_put_integer(&image, system->negated);
    tcg_put_integer(&image, system->place != NULL);
    tcg_put_order(&image, system->place, tcg_order(system));
    tcg_put_order(&image, system->root[TCG_OF_M].order, system->A.rows);
    tcg_put_order(&image, system->root[TCG_OF_N].order, system->A.cols);
    put_preparation(&image, system);
    put_weight(&image, system);
    return image.code;
}

static void get_symmetric(tcg_image *image, tcg_csr *W, int n, int64_t entries, const char *name)
{
    tcg_get_matrix(image, W, n, n, entries);
    image->code = image->code ? image->code : tcg_csr_check_diagonal(W, name, 0, image->error);
}

static void get_blocks(tcg_image *image, tricg_system *system)
{
    int m = (int)tcg_get_integer(image, TCG_MAX_DIMENSION);
    int n = (int)tcg_get_integer(image, TCG_MAX_DIMENSION);
    int64_t entries[3];
    int64_t state[2] = {DEFINITE, DEFINITE};
    for (int i = 0; i < 3; i++) {
        entries[i] = tcg_get_entries(image);
    }
    for (int block = TCG_OF_M; block <= TCG_OF_N && image->version > 1; block++) {
        state[block] = tcg_get_integer(image, ZERO);
    }
    if (!image->code) {
        image->code =
            tcg_admit_matrices(&system->options, (double)(entries[0] + entries[1] + entries[2]),
                               (double)m + n, image->error);
    }
    tcg_get_matrix(image, &system->A, m, n, entries[0]);
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        bool is_M = block == TCG_OF_M;
        tcg_csr *W = is_M ? &system->M : &system->N;
        if (entries[1 + block] > 0 || state[block] == ZERO) {
            get_symmetric(image, W, is_M ? m : n, entries[1 + block], is_M ? "M" : "N");
        }
        system->root[block].semidefinite = state[block] != DEFINITE;
        tcg_image_require(image, image->code || state[block] != DEFINITE || !tcg_has_zero_row(W),
                          "a definite block has an empty row");
    }
}

static void get_layout(tcg_image *image, tricg_system *system)
{
    double shifts[2] = {0};
    tcg_get_array(image, shifts, 2, sizeof *shifts);
    tcg_image_require(image, shifts[0] >= 0 && shifts[1] >= 0, "a shift is negative");
    system->options.shift_m = shifts[0];
    system->options.shift_n = shifts[1];
    system->assembled = tcg_get_integer(image, 1);
    system->negated = tcg_get_integer(image, 1);
    system->place = tcg_get_order(image, tcg_order(system), tcg_get_integer(image, 1));
    for (int block = TCG_OF_M; block <= TCG_OF_N && !image->code; block++) {
        tcg_root *R = &system->root[block];
        bool factored =
            !R->semidefinite && tcg_weight_kind(tcg_block(system, block)) == TRICG_SPARSE;
        R->order = tcg_get_order(image, tcg_block_order(system, block), factored);
    }
}

static void get_preparation(tcg_image *image, tricg_system *system)
{
    int order = tcg_order(system);
    system->split = (int)tcg_get_integer(image, order);
    system->options.one_triangle = tcg_get_integer(image, 1);
    system->mirrored = tcg_get_integer(image, 1);
    tcg_get_array(image, system->row, order, sizeof *system->row);
    for (tcg_csr *rest = system->rest; rest < system->rest + 3; rest++) {
        int64_t entries = tcg_get_entries(image);
        if (entries > 0) {
            tcg_get_matrix(image, rest, order, order, entries);
        }
    }
}

static void get_survey(tcg_image *image, tcg_weight *W, int n)
{
    double values[4] = {0};
    W->root.order = tcg_get_order(image, n, tcg_get_integer(image, 1));
    tcg_get_array(image, values, 4, sizeof *values);
    W->least = values[0];
    W->typical = values[1];
    W->largest = values[2];
    W->least_scaled = values[3];
    tcg_image_require(image,
                      W->least > 0 && W->typical > 0 && W->largest > 0 && W->least_scaled > 0,
                      "an eigenvalue is not positive");
    W->more_null = tcg_get_integer(image, 1);
    W->nullity = (int)tcg_get_integer(image, TCG_MOST_NULL_VECTORS);
    size_t count = (size_t)W->nullity * n;
    if (tcg_image_holds(image, count, sizeof *W->null) &&
        tcg_image_allocated(image, (W->null = tcg_alloc(count, sizeof *W->null)) != NULL)) {
        tcg_get_array(image, W->null, count, sizeof *W->null);
    }
}

static void get_weight(tcg_image *image, tricg_system *system)
{
    tricg_weight asked = system->options.weight =
        (tricg_weight)tcg_get_integer(image, TRICG_WEIGHT_GIVEN);
    tricg_weight kind = system->weight.kind =
        (tricg_weight)tcg_get_integer(image, TRICG_WEIGHT_NONE);
    system->turned = tcg_get_integer(image, 1);
    bool hollow = tcg_long_root(system)->semidefinite;
    bool chosen = asked == TRICG_WEIGHT_DEFAULT || asked == TRICG_WEIGHT_AUTO;
    tcg_image_require(image,
                      hollow   ? kind == TRICG_WEIGHT_NONE
                      : chosen ? kind >= TRICG_WEIGHT_N && kind <= TRICG_WEIGHT_SCHUR
                               : kind == asked,
                      "the weight does not fit");
    if (asked == TRICG_WEIGHT_GIVEN) {
        system->given_for_M = tcg_get_integer(image, 1);
        int64_t entries = tcg_get_entries(image);
        get_symmetric(image, &system->given_W,
                      system->given_for_M ? system->A.rows : system->A.cols, entries, "W");
    }
    system->weight.surveyed = tcg_get_integer(image, 1);
    tcg_image_require(image, system->weight.surveyed || tcg_is_own_weight(system),
                      "the weight has no eigenvalues");
    if (system->weight.surveyed) {
        get_survey(image, &system->weight, tcg_short_order(system));
    }
}

static void get_system(tcg_image *image, tricg_system *system)
{
    system->restored = true;
    system->options.previous = NULL;
    system->options.W = NULL;
    system->options.one_triangle = false;
    system->options.weight = TRICG_WEIGHT_DEFAULT;
    system->weight.kind = TRICG_WEIGHT_N;
    get_blocks(image, system);
    get_layout(image, system);
    system->turned = system->A.rows < system->A.cols;
    system->row = image->code ? NULL : tcg_alloc_zero(tcg_order(system), sizeof *system->row);
    if (tcg_image_allocated(image, system->row != NULL) && image->version > 1) {
        get_preparation(image, system);
        get_weight(image, system);
    }
    if (tcg_image_require(image, image->left == 0, "it is too long")) {
        tcg_mark_dirichlet_rows(system);
    }
}

tricg_code tricg_system_restore(tricg_system **system, tricg_reader read, void *context,
                                size_t bytes, const tricg_system_options *options,
                                tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, options, error);
    if (code == TRICG_OK) {
        tcg_image image = tcg_image_to_read(read, context, bytes, TCG_SYSTEM_VERSION, error);
        get_system(&image, *system);
        code = image.code;
    }
    return tcg_system_end(system, code);
}
