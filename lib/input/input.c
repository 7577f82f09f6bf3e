#include "input/input.h"

#include "base/error.h"
#include "base/memory.h"

#include <inttypes.h>
#include <stdlib.h>

tricg_code tcg_read_matrix(tricg_matrix *view, const tricg_matrix *given, const char *name,
                           tricg_error *error)
{
    tricg_code code = tcg_read_sized(view, sizeof *view, given, name, error);
    return code == TRICG_OK && given ? tcg_matrix_check(view, name, error) : code;
}

tricg_code tcg_import_symmetric(const tcg_input *input, tcg_csr *X, uint32_t *likeness,
                                const tricg_matrix *view, const char *name, tricg_error *error)
{
    tricg_code code = tcg_csr_import(X, likeness, view, name, error);
    if (code == TRICG_OK && input->options->one_triangle && tcg_csr_is_one_triangle(X)) {
        input->K->mirrored = true;
        return tcg_csr_mirror(X, name, view->base, error);
    }
    return code;
}

tricg_code tcg_check_successor(const tcg_input *input, int64_t m, int64_t n, tricg_error *error)
{
    const tcg_matrix *old = input->previous;
    if (!old || (m == old->m && m + n == old->order)) {
        return TRICG_OK;
    }
    return tcg_fail(
        error, TRICG_BAD_SIZE,
        "an update cannot change the sizes: A was %d x %d and is now %" PRId64 " x %" PRId64 "%s",
        old->m, old->order - old->m, m, n,
        n == old->m && m + n == old->order ? "; A would fit if it were transposed (--transpose)"
                                           : "");
}

bool tcg_number_unknowns(tcg_matrix *K)
{
    bool interleaved = false;
    K->m = 0;
    for (int i = 0; i < K->order; i++) {
        interleaved = interleaved || (tcg_block_of(K, i) == TCG_OF_M && K->m < i);
        K->m += tcg_block_of(K, i) == TCG_OF_M;
    }
    free(K->place);
    K->place = interleaved ? tcg_alloc(K->order, sizeof *K->place) : NULL;
    int next[] = {0, K->m};
    for (int i = 0; K->place && i < K->order; i++) {
        K->place[next[tcg_block_of(K, i)]++] = i;
    }
    return K->place || !interleaved;
}

bool tcg_add_shifts(tcg_matrix *K, double shift_m, double shift_n)
{
    if (shift_m == 0 && shift_n == 0) {
        return true;
    }
    tcg_csr shifts;
    tcg_csr plain = K->entries;
    if (!tcg_csr_identity(&shifts, K->order)) {
        return false;
    }
    for (int i = 0; i < K->order; i++) {
        shifts.value[i] =
            tcg_diagonal_sign(K, i) * (tcg_block_of(K, i) == TCG_OF_M ? shift_m : shift_n);
    }
    bool ok = tcg_csr_sum(&K->entries, &plain, 1, &shifts);
    tcg_csr_free(&plain);
    tcg_csr_free(&shifts);
    return ok;
}
