/* A system's beginning, description and end. */
#include "system/system.h"

#include "base/error.h"
#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

tricg_code tcg_system_begin(tricg_system **system, const tricg_system_options *options,
                            tricg_error *error)
{
    tricg_system *made = *system = tcg_alloc_zero(1, sizeof *made);
    if (!made) {
        return tcg_no_memory(error, "the system");
    }
    tricg_code code =
        tcg_read_sized(&made->options, sizeof made->options, options, "the options", error);
    int threads = made->options.threads;
    made->parts = threads < 1 ? 1 : threads < TCG_MAX_PARTS ? threads : TCG_MAX_PARTS;
    made->kernels = tcg_kernels_available(0);
    if (code == TRICG_OK && made->options.previous && !tcg_has_matrices(made->options.previous)) {
        return tcg_system_check_matrices(made->options.previous, error);
    }
    double shift_m = made->options.shift_m;
    double shift_n = made->options.shift_n;
    if (code == TRICG_OK &&
        !(shift_m >= 0 && shift_n >= 0 && isfinite(shift_m) && isfinite(shift_n))) {
        return tcg_fail(error, TRICG_INVALID, "a shift must be finite and not negative");
    }
    return code;
}

tricg_code tcg_system_end(tricg_system **system, tricg_code code)
{
    if (code != TRICG_OK) {
        tricg_system_free(*system);
        *system = NULL;
    }
    return code;
}

size_t tcg_system_bytes(const tricg_system *system)
{
    size_t places = system->place ? (size_t)system->A.rows + system->A.cols : 0;
    return places * sizeof *system->place + tcg_csr_bytes(&system->A) + tcg_csr_bytes(&system->M) +
           tcg_csr_bytes(&system->N) + tcg_csr_bytes(&system->B) + tcg_csr_bytes(&system->Bt) +
           tcg_root_bytes(&system->long_root) + tcg_root_bytes(&system->short_root);
}

void tcg_system_unfactor(tricg_system *system)
{
    tcg_root_unfactor(&system->long_root);
    tcg_root_unfactor(&system->short_root);
    tcg_csr_free(&system->B);
    tcg_csr_free(&system->Bt);
}

tricg_code tcg_system_check(const tricg_system *system, tricg_error *error)
{
    if (!system || !system->factored) {
        return tcg_fail(error, TRICG_INVALID, "the system has not been factored");
    }
    return TRICG_OK;
}

tricg_code tcg_system_check_matrices(const tricg_system *system, tricg_error *error)
{
    if (system && !tcg_has_matrices(system)) {
        return tcg_fail(error, TRICG_INVALID,
                        "that needs matrices, and the system has only products");
    }
    return tcg_system_check(system, error);
}

double tcg_system_step_bytes(const tricg_system *system)
{
    if (!tcg_has_matrices(system)) {
        return system->products.step_bytes;
    }
    size_t factors =
        tcg_panels_bytes(&system->long_root.L) + tcg_panels_bytes(&system->short_root.L);
    return (double)(2 * factors + tcg_csr_bytes(&system->B) + tcg_csr_bytes(&system->Bt));
}

void tricg_system_describe(const tricg_system *system, tricg_system_info *info)
{
    tricg_system_info ours = {
        .m = system->A.rows,
        .n = system->A.cols,
        .a_entries = tcg_csr_entries(&system->A),
        .m_entries = system->M.start ? tcg_csr_entries(&system->M) : system->A.rows,
        .n_entries = system->N.start ? tcg_csr_entries(&system->N) : system->A.cols,
        .m_factor_entries = TCG_ROOT_OF_M(system)->L.entries,
        .n_factor_entries = TCG_ROOT_OF_N(system)->L.entries,
        .m_kind = tcg_weight_kind(&system->M),
        .n_kind = tcg_weight_kind(&system->N),
        .bytes = tcg_system_bytes(system),
        .shift_m = system->options.shift_m,
        .shift_n = system->options.shift_n,
        .m_singular = TCG_ROOT_OF_M(system)->singular,
        .n_singular = TCG_ROOT_OF_N(system)->singular,
        .m_kept = TCG_ROOT_OF_M(system)->kept,
        .n_kept = TCG_ROOT_OF_N(system)->kept,
        .assembled = system->assembled,
        .negated = system->negated,
        .interleaved = system->place != NULL,
    };
    tcg_write_sized(info, &ours, sizeof ours);
}

void tricg_system_free(tricg_system *system)
{
    if (system) {
        tcg_system_unfactor(system);
        tcg_root_free(&system->long_root);
        tcg_root_free(&system->short_root);
        tcg_csr_free(&system->A);
        tcg_csr_free(&system->M);
        tcg_csr_free(&system->N);
        free(system->place);
        free(system);
    }
}
