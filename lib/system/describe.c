/* What callers may ask of a system. */
#include "base/error.h"
#include "system/system.h"

#include <string.h>

static void describe_split(const tcg_split *split, tricg_system_info *info)
{
    const tcg_root *M = &split->root[TCG_OF_M];
    const tcg_root *N = &split->root[TCG_OF_N];
    info->factored = true;
    info->m_factor_entries = M->L.entries;
    info->n_factor_entries = N->L.entries;
    info->m_singular = M->singular;
    info->n_singular = N->singular;
    info->m_kept = M->kept;
    info->n_kept = N->kept;
    info->m_semidefinite = M->semidefinite;
    info->n_semidefinite = N->semidefinite;
    info->m_copies = M->L.copies > 1 ? M->L.copies : 1;
    info->n_copies = N->L.copies > 1 ? N->L.copies : 1;
    info->exchanged = split->turned;
    info->weight = split->weight.kind;
    info->w_factor_entries = split->weight.root.L.entries;
    info->null_vectors = split->null.nullity;
}

void tricg_system_describe(const tricg_system *system, tricg_system_info *info)
{
    const tcg_matrix *K = system->K;
    const tcg_census *C = &K->census;
    tricg_system_info ours = {
        .m = K->m,
        .n = K->order - K->m,
        .a_entries = C->entries[TCG_OF_A],
        .m_entries = C->entries[TCG_OF_M],
        .n_entries = C->entries[TCG_OF_N],
        .m_kind = C->kind[TCG_OF_M],
        .n_kind = C->kind[TCG_OF_N],
        .bytes = tcg_system_bytes(system),
        .shift_m = K->shift[TCG_OF_M],
        .shift_n = K->shift[TCG_OF_N],
        .assembled = K->assembled,
        .negated = K->negated,
        .interleaved = K->place != NULL,
        .dirichlet_rows =
            tcg_has_entries(K) ? K->order - C->free_rows[TCG_OF_M] - C->free_rows[TCG_OF_N] : 0,
        .negated_rows = C->negated_rows,
        .dirichlet_entries = C->fixed_entries,
        .mirrored = K->mirrored,
        .penalty_rows = tcg_has_entries(K) ? K->gauge->penalties : 0,
        .m_semidefinite = C->zero_row[TCG_OF_M],
        .n_semidefinite = C->zero_row[TCG_OF_N],
        .weight = TRICG_WEIGHT_NONE,
        .m_copies = 1,
        .n_copies = 1,
        .unmatched_entries = C->unmatched_entries,
        .symmetric = C->symmetric,
    };
    if (tcg_split_of(system)) {
        describe_split(&system->split, &ours);
    }
    tcg_write_sized(info, &ours, sizeof ours);
}

bool tricg_system_equal(const tricg_system *first, const tricg_system *second)
{
    const tcg_matrix *A = first->K;
    const tcg_matrix *B = second->K;
    return tcg_has_entries(A) && tcg_has_entries(B) && tcg_csr_equal(&A->entries, &B->entries) &&
           A->negated == B->negated && memcmp(A->row, B->row, A->order) == 0 &&
           A->shift[TCG_OF_M] == B->shift[TCG_OF_M] && A->shift[TCG_OF_N] == B->shift[TCG_OF_N];
}

bool tricg_system_equal_weights(const tricg_system *first, const tricg_system *second)
{
    const tcg_split *A = &first->split;
    const tcg_split *B = &second->split;
    return A->asked == B->asked && A->given_for_M == B->given_for_M &&
           tcg_csr_equal(&A->given_W, &B->given_W);
}
