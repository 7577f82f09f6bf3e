/* A system's beginning, set-up and end. */
#include "system/system.h"

#include "base/error.h"
#include "base/memory.h"
#include "setup/setup.h"

#include <math.h>
#include <stdlib.h>

static tricg_code check_options(const tricg_system_options *options, tricg_error *error)
{
    if ((unsigned)options->weight > TRICG_WEIGHT_AUTO) {
        return tcg_fail(error, TRICG_INVALID, "the weight %d cannot be asked for",
                        (int)options->weight);
    }
    if (!(options->shift_m >= 0 && options->shift_n >= 0 && isfinite(options->shift_m) &&
          isfinite(options->shift_n))) {
        return tcg_fail(error, TRICG_INVALID, "a shift must be finite and not negative");
    }
    return options->previous ? tcg_system_check_matrices(options->previous, error) : TRICG_OK;
}

tricg_code tcg_system_begin(tricg_system **system, const tricg_system_options *options,
                            tricg_error *error)
{
    tricg_system *made = *system = tcg_alloc(1, sizeof *made);
    tcg_matrix *K = made ? tcg_alloc_zero(1, sizeof *K) : NULL;
    if (!K) {
        free(made);
        *system = NULL;
        return tcg_no_memory(error, "the system");
    }
    *made = (tricg_system){K, .split.K = K, .lock = PTHREAD_MUTEX_INITIALIZER};
    tricg_system_options *own = &made->options;
    tricg_code code = tcg_read_sized(own, sizeof *own, options, "the options", error);
    K->parts = own->threads < 1 ? 1 : own->threads < TCG_MAX_PARTS ? own->threads : TCG_MAX_PARTS;
    K->kernels = tcg_kernels_available(0);
    K->shift[TCG_OF_M] = own->shift_m;
    K->shift[TCG_OF_N] = own->shift_n;
    own->one_triangle |= code == TRICG_OK && own->previous && own->previous->options.one_triangle;
    return code ? code : check_options(own, error);
}

tricg_code tcg_system_end(tricg_system **system, tricg_code code)
{
    if (code != TRICG_OK) {
        tricg_system_free(*system);
        *system = NULL;
        return code;
    }
    (*system)->options.previous = NULL;
    (*system)->options.W = NULL;
    (*system)->unfactored_bytes = tcg_split_bytes(&(*system)->split);
    return TRICG_OK;
}

tricg_code tcg_system_factor(tricg_system *system, const tricg_system_options *options,
                             const int32_t *order, tricg_error *error)
{
    tricg_code code = TRICG_OK;
    pthread_mutex_lock(&system->lock);
    if (!tcg_split_of(system)) {
        int base = system->K->gauge->base;
        tcg_root *R = &system->split.root[base];
        if (order && !R->order && !R->semidefinite) { /* without the memory, it is found again */
            tcg_copy_array(&R->order, order, tcg_block_order(system->K, base), sizeof *order);
        }
        code = tcg_set_up(&system->split, options, error);
        atomic_store(&system->factored, code == TRICG_OK);
    }
    pthread_mutex_unlock(&system->lock);
    return code;
}

tricg_code tricg_system_factor(tricg_system *system, tricg_error *error)
{
    tricg_code code = tcg_system_check(system, error);
    return code ? code : tcg_system_factor(system, &system->options, NULL, error);
}

tricg_system *tcg_system_reweigh(const tricg_system *system, const tricg_system_options *options,
                                 tricg_weight known, double *steps)
{
    tricg_system *made = tcg_alloc(1, sizeof *made);
    if (made) {
        *made = (tricg_system){system->K, .lock = PTHREAD_MUTEX_INITIALIZER, .factored = true};
    }
    if (made && !tcg_reweigh(&made->split, &system->split, options, known, steps)) {
        free(made);
        return NULL;
    }
    return made;
}

size_t tcg_system_bytes(const tricg_system *system)
{
    size_t unfactored = system->unfactored_bytes;
    const tcg_split *split = tcg_split_of(system);
    return (split ? tcg_split_bytes(split) : unfactored) +
           (system->split.borrows ? 0 : tcg_matrix_bytes(system->K));
}

tricg_code tcg_system_check(const tricg_system *system, tricg_error *error)
{
    return system ? TRICG_OK : tcg_fail(error, TRICG_INVALID, "the system is NULL");
}

tricg_code tcg_system_check_matrices(const tricg_system *system, tricg_error *error)
{
    if (system && !tcg_has_entries(system->K)) {
        return tcg_fail(error, TRICG_INVALID,
                        "that needs matrices, and the system has only products");
    }
    return tcg_system_check(system, error);
}

tricg_code tcg_system_check_iteration(const tricg_system *system, bool two_sided,
                                      tricg_error *error)
{
    return system && tcg_split_of(system)
               ? tcg_split_check(&system->split, two_sided, error)
               : tcg_fail(error, TRICG_INVALID, "the system has not been factored");
}

void tricg_system_free(tricg_system *system)
{
    if (system) {
        tcg_split_free(&system->split);
        tcg_matrix_free(system->split.borrows ? NULL : system->K);
        free(system);
    }
}
