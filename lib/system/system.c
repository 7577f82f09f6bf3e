/* Factoring a system, describing it and freeing it. */
#include "system/system.h"

#include "base/error.h"
#include "base/memory.h"

#include <math.h>
#include <stdlib.h>

static size_t held_bytes(const tricg_system *system)
{
    return tcg_csr_bytes(&system->A) + tcg_csr_bytes(&system->M) + tcg_csr_bytes(&system->N) +
           tcg_csr_bytes(&system->B) + tcg_csr_bytes(&system->Bt) +
           tcg_root_bytes(&system->long_root) + tcg_root_bytes(&system->short_root);
}

static size_t budget(const tricg_system *system)
{
    size_t limit = system->options.memory_limit ? system->options.memory_limit : SIZE_MAX;
    size_t held = held_bytes(system);
    return limit > held ? limit - held : 0;
}

static void free_whitened(tricg_system *system)
{
    tcg_root_free(&system->long_root);
    tcg_root_free(&system->short_root);
    tcg_csr_free(&system->B);
    tcg_csr_free(&system->Bt);
}

/* T = diag(row_scale) T diag(col_scale). False if that overflows. */
static bool scale_entries(tcg_csr *T, const double *row_scale, const double *col_scale)
{
    bool finite = true;
    for (int i = 0; i < T->rows; i++) {
        for (int64_t e = T->start[i]; e < T->start[i + 1]; e++) {
            T->value[e] *= row_scale ? row_scale[i] : 1;
            T->value[e] *= col_scale ? col_scale[T->col[e]] : 1;
            finite = finite && isfinite(T->value[e]);
        }
    }
    return finite;
}

/* Stores A both ways, in the factors' orders, so that each product streams its own copy. */
static tricg_code fold(tricg_system *system, const tcg_root *R_M, const tcg_root *R_N,
                       tricg_error *error)
{
    tcg_csr *upright = system->turned ? &system->Bt : &system->B;
    tcg_csr *transposed = system->turned ? &system->B : &system->Bt;
    int32_t *place = R_N->order ? tcg_alloc(R_N->n, sizeof *place) : NULL;
    for (int j = 0; place && j < R_N->n; j++) {
        place[R_N->order[j]] = j;
    }
    bool ok =
        (place || !R_N->order) && tcg_csr_transpose(transposed, &system->A, R_M->order, place);
    free(place);
    if (ok && !scale_entries(transposed, R_N->scale, R_M->scale)) {
        return tcg_fail(error, TRICG_NOT_FINITE, "A overflows when it is scaled by M and N");
    }
    return ok && tcg_csr_transpose(upright, transposed, NULL, NULL) ? TRICG_OK
                                                                    : tcg_no_memory(error, "A");
}

tricg_code tricg_system_factor(tricg_system *system, tricg_error *error)
{
    if (system->factored) {
        return TRICG_OK;
    }
    int m = system->A.rows;
    int n = system->A.cols;
    system->kernels = tcg_kernels_available(0);
    system->turned = m < n;
    tcg_root *R_M = system->turned ? &system->short_root : &system->long_root;
    tcg_root *R_N = system->turned ? &system->long_root : &system->short_root;
    int threads = system->options.threads;
    system->parts = threads < 1 ? 1 : threads < TCG_MAX_PARTS ? threads : TCG_MAX_PARTS;
    tcg_root_plan plan = {"M", system->m_base, budget(system), system->parts};
    tricg_code code = tcg_root_create(R_M, &system->M, m, &plan, error);
    plan = (tcg_root_plan){"N", system->n_base, budget(system), system->parts};
    code = code ? code : tcg_root_create(R_N, &system->N, n, &plan, error);
    code = code ? code : fold(system, R_M, R_N, error);
    if (code != TRICG_OK) {
        free_whitened(system);
    }
    system->factored = code == TRICG_OK;
    return code;
}

tricg_code tcg_system_check(const tricg_system *system, tricg_error *error)
{
    if (!system || !system->factored) {
        return tcg_fail(error, TRICG_INVALID, "the system has not been factored");
    }
    return TRICG_OK;
}

double tcg_system_step_bytes(const tricg_system *system)
{
    size_t factors =
        tcg_panels_bytes(&system->long_root.L) + tcg_panels_bytes(&system->short_root.L);
    return (double)(2 * factors + tcg_csr_bytes(&system->B) + tcg_csr_bytes(&system->Bt));
}

void tricg_system_describe(const tricg_system *system, tricg_system_info *info)
{
    const tcg_root *R_M = system->turned ? &system->short_root : &system->long_root;
    const tcg_root *R_N = system->turned ? &system->long_root : &system->short_root;
    tricg_system_info ours = {
        .m = system->A.rows,
        .n = system->A.cols,
        .a_entries = tcg_csr_entries(&system->A),
        .m_entries = system->M.start ? tcg_csr_entries(&system->M) : system->A.rows,
        .n_entries = system->N.start ? tcg_csr_entries(&system->N) : system->A.cols,
        .m_factor_entries = R_M->L.entries,
        .n_factor_entries = R_N->L.entries,
        .m_kind = tcg_weight_kind(&system->M),
        .n_kind = tcg_weight_kind(&system->N),
        .bytes = held_bytes(system),
    };
    tcg_write_sized(info, &ours, sizeof ours);
}

void tricg_system_free(tricg_system *system)
{
    if (system) {
        free_whitened(system);
        tcg_csr_free(&system->A);
        tcg_csr_free(&system->M);
        tcg_csr_free(&system->N);
        free(system);
    }
}
