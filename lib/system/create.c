/* The three ways to give a system. */
#include "base/budget.h"
#include "base/error.h"
#include "input/input.h"
#include "setup/setup.h"
#include "system/system.h"

static tcg_input input_of(const tricg_system *system)
{
    const tricg_system *previous = system->options.previous;
    return (tcg_input){system->K, previous ? previous->K : NULL, &system->options};
}

static tricg_code ask_for_weight(tricg_system *system, tricg_error *error)
{
    const tricg_system_options *options = &system->options;
    tcg_split *split = &system->split;
    tcg_input input = input_of(system);
    split->asked = options->W ? TRICG_WEIGHT_GIVEN : options->weight;
    if (options->W) {
        return tcg_import_weight(&split->given_W, &split->given_for_M, &input, error);
    }
    if (split->asked != TRICG_WEIGHT_DEFAULT || !options->previous) {
        return TRICG_OK;
    }
    const tcg_split *old = &options->previous->split;
    split->asked = old->asked;
    split->given_for_M = old->given_for_M;
    return tcg_csr_copy(&split->given_W, &old->given_W) ? TRICG_OK : tcg_no_memory(error, "W");
}

static tricg_code inherit(tricg_system *system, tricg_error *error)
{
    const tcg_split *old = system->options.previous ? tcg_split_of(system->options.previous) : NULL;
    if (!old) {
        return TRICG_OK;
    }
    size_t roots = tcg_root_bytes(&old->root[TCG_OF_M]) + tcg_root_bytes(&old->root[TCG_OF_N]);
    tricg_code code = tcg_admit(&system->options, (double)(tcg_matrix_bytes(system->K) + roots),
                                "the new version", error);
    return code || tcg_inherit_roots(&system->split, old) ? code
                                                          : tcg_no_memory(error, "the factors");
}

static tricg_code finish(tricg_system **system, tricg_code code, tricg_error *error)
{
    code = code ? code : ask_for_weight(*system, error);
    return tcg_system_end(system, code ? code : inherit(*system, error));
}

tricg_code tricg_system_create(tricg_system **system, const tricg_matrix *A, const tricg_matrix *M,
                               const tricg_matrix *N, const tricg_system_options *options,
                               tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, options, error);
    if (code == TRICG_OK) {
        tcg_input input = input_of(*system);
        code = tcg_import_blocks(&input, A, M, N, error);
    }
    return finish(system, code, error);
}

tricg_code tricg_system_create_assembled(tricg_system **system, const tricg_matrix *K,
                                         int64_t split, const tricg_system_options *options,
                                         tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, options, error);
    if (code == TRICG_OK) {
        tcg_input input = input_of(*system);
        code = tcg_import_assembled(&input, K, split, error);
    }
    return finish(system, code, error);
}

tricg_code tricg_system_create_products(tricg_system **system, const tricg_products *products,
                                        tricg_error *error)
{
    tricg_code code = tcg_system_begin(system, NULL, error);
    if (code == TRICG_OK) {
        code = tcg_set_up_products((*system)->K, &(*system)->split, products, error);
        atomic_store(&(*system)->factored, true);
    }
    return tcg_system_end(system, code);
}
