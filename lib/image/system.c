/* The image of a system: K, what was found in it, and if it is factored the orderings and the
 * weight. A Cholesky factor is unique for its ordering, so these fix the coordinates in which a
 * subspace is stored. */
#include "image/system.h"

#include "base/budget.h"
#include "base/memory.h"
#include "input/input.h"

static void put_matrix(tcg_image *image, const tricg_system *system)
{
    const tcg_matrix *K = system->K;
    tcg_put_integer(image, K->order);
    tcg_put_integer(image, tcg_csr_entries(&K->entries));
    tcg_put_matrix(image, &K->entries);
    tcg_put_array(image, K->shift, 2, sizeof *K->shift);
    const int64_t given[] = {
        K->assembled, K->negated,        K->split,         system->options.one_triangle,
        K->mirrored,  K->base[TCG_OF_M], K->base[TCG_OF_N]};
    tcg_put_array(image, given, sizeof given / sizeof *given, sizeof *given);
    tcg_put_array(image, K->row, K->order, sizeof *K->row);
    tcg_put_integer(image, K->likeness != NULL);
    tcg_put_array(image, K->likeness, K->likeness ? K->order : 0, sizeof *K->likeness);
    tcg_put_integer(image, system->split.asked);
    if (system->split.asked == TRICG_WEIGHT_GIVEN) {
        tcg_put_integer(image, system->split.given_for_M);
        tcg_put_integer(image, tcg_csr_entries(&system->split.given_W));
        tcg_put_matrix(image, &system->split.given_W);
    }
}

static void put_split(tcg_image *image, const tcg_split *split)
{
    const tcg_weight *W = &split->weight;
    for (const tcg_root *R = split->root; R < split->root + 2; R++) {
        tcg_put_integer(image, R->semidefinite);
        tcg_put_integer(image, R->order != NULL);
        tcg_put_order(image, R->order, R->n);
    }
    tcg_put_integer(image, W->kind);
    tcg_put_integer(image, split->turned);
    tcg_put_integer(image, W->surveyed);
    if (W->surveyed) {
        tcg_put_integer(image, W->root.order != NULL);
        tcg_put_order(image, W->root.order, W->root.n);
        tcg_put_array(image, (double[]){W->least, W->typical, W->largest, W->least_scaled}, 4,
                      sizeof(double));
        tcg_put_integer(image, W->more_null);
        tcg_put_integer(image, W->nullity);
        tcg_put_array(image, W->null, (size_t)W->nullity * tcg_short_order(split), sizeof *W->null);
    }
}

tricg_code tricg_system_save(const tricg_system *system, tricg_writer write, void *context,
                             tricg_error *error)
{
    tricg_code code = tcg_system_check_matrices(system, error);
    if (code != TRICG_OK) {
        return code;
    }
    const tcg_split *split = tcg_split_of(system);
    tcg_image image = tcg_image_to_write(write, context, TCG_SYSTEM_VERSION, error);
    put_matrix(&image, system);
    tcg_put_integer(&image, split != NULL);
    if (split) {
        put_split(&image, split);
    }
    return image.code;
}

static void get_matrix(tcg_image *image, tricg_system *system)
{
    tcg_matrix *K = system->K;
    K->order = (int)tcg_get_integer(image, 2 * (int64_t)TCG_MAX_DIMENSION);
    int64_t entries = tcg_get_entries(image);
    image->code =
        image->code ? image->code
                    : tcg_admit_matrices(&system->options, (double)entries, K->order, image->error);
    tcg_get_matrix(image, &K->entries, K->order, K->order, entries);
    tcg_get_shifts(image, K);
    K->assembled = tcg_get_integer(image, 1);
    K->negated = tcg_get_integer(image, 1);
    K->split = (int)tcg_get_integer(image, K->order);
    system->options.one_triangle = tcg_get_integer(image, 1);
    K->mirrored = tcg_get_integer(image, 1);
    K->base[TCG_OF_M] = (int)tcg_get_integer(image, 1);
    K->base[TCG_OF_N] = (int)tcg_get_integer(image, 1);
    K->row = image->code ? NULL : tcg_alloc(K->order, 1);
    tcg_image_allocated(image, image->code || K->row);
    if (K->row) {
        tcg_get_array(image, K->row, K->order, sizeof *K->row);
        for (int i = 0; i < K->order; i++) {
            tcg_image_require(image, image->code || K->row[i] < 2 * TCG_ROW_OF_N,
                              "a row's flags are unknown");
        }
        tcg_image_allocated(image, image->code || tcg_number_unknowns(K));
    }
    if (tcg_get_integer(image, 1) &&
        tcg_image_allocated(image, (K->likeness = tcg_alloc(K->order, sizeof *K->likeness)))) {
        tcg_get_array(image, K->likeness, K->order, sizeof *K->likeness);
    }
    system->split.asked = (tricg_weight)tcg_get_integer(image, TRICG_WEIGHT_GIVEN);
    tcg_get_given_weight(image, &system->split);
}

static void get_split(tcg_image *image, tcg_split *split)
{
    split->restored = true;
    for (int block = TCG_OF_M; block <= TCG_OF_N; block++) {
        tcg_root *R = &split->root[block];
        R->semidefinite = tcg_get_integer(image, 1);
        R->order =
            tcg_get_order(image, tcg_block_order(split->K, block), tcg_get_integer(image, 1));
    }
    tcg_get_weight(image, split);
    tcg_get_survey(image, split);
}

tricg_code tricg_system_restore(tricg_system **system, tricg_reader read, void *context,
                                size_t bytes, const tricg_system_options *options,
                                tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, options, error);
    if (code != TRICG_OK) {
        return tcg_system_end(system, code);
    }
    tcg_image image = tcg_image_to_read(read, context, bytes, TCG_SYSTEM_VERSION, error);
    (*system)->options.one_triangle = false;
    if (image.version < 3) {
        tcg_get_old_system(&image, *system);
    } else {
        get_matrix(&image, *system);
        if (tcg_get_integer(&image, 1)) {
            get_split(&image, &(*system)->split);
        }
    }
    tcg_describe_restored(&image, *system);
    return tcg_system_end(system, image.code);
}
