/* What a system takes over from the version before it. All is copied, so either may be freed first.
 */
#include "base/error.h"
#include "base/memory.h"
#include "input/input.h"

#include <inttypes.h>

tricg_code tcg_check_successor(const tricg_system *system, int64_t m, int64_t n, tricg_error *error)
{
    const tricg_system *previous = system->options.previous;
    if (!previous || (m == previous->A.rows && n == previous->A.cols)) {
        return TRICG_OK;
    }
    return tcg_fail(error, TRICG_BAD_SIZE,
                    "an update cannot change the sizes: A was %d x %d and is now %" PRId64
                    " x %" PRId64 "%s",
                    previous->A.rows, previous->A.cols, m, n,
                    n == previous->A.rows && m == previous->A.cols ? TCG_TRANSPOSE_ADVICE : "");
}

/* Only a block that has been negated leaves a diagonal in the rest. */
tricg_code tcg_check_separable(const tricg_system *previous, tricg_error *error)
{
    const tcg_csr *rest = previous ? &previous->rest[TCG_OF_A] : NULL;
    for (int i = 0; rest && rest->start && i < rest->rows; i++) {
        if (tcg_csr_at(rest, i, i) != 0) {
            return tcg_fail(
                error, TRICG_INVALID,
                "K has a tiny block of the wrong sign, so it can be updated only whole");
        }
    }
    return TRICG_OK;
}

tricg_code tcg_keep_block(tricg_system *system, int block, tricg_error *error)
{
    const tricg_system *previous = system->options.previous;
    if (!tcg_csr_copy(&system->rest[block], &previous->rest[block])) {
        return tcg_no_memory(error, "the Dirichlet columns");
    }
    if (block == TCG_OF_A) {
        return tcg_csr_copy(&system->A, &previous->A) ? TRICG_OK : tcg_no_memory(error, "A");
    }
    bool is_M = block == TCG_OF_M;
    const char *name = is_M ? "M" : "N";
    double *shift = is_M ? &system->options.shift_m : &system->options.shift_n;
    double kept = is_M ? previous->options.shift_m : previous->options.shift_n;
    if (*shift != 0 && *shift != kept) {
        return tcg_fail(error, TRICG_INVALID, "to change the shift of %s, give %s too", name, name);
    }
    *shift = kept;
    return tcg_csr_copy(is_M ? &system->M : &system->N, tcg_block(previous, block))
               ? TRICG_OK
               : tcg_no_memory(error, name);
}

tricg_code tcg_keep_layout(tricg_system *system, tricg_error *error)
{
    const tricg_system *previous = system->options.previous;
    system->assembled = previous->assembled;
    system->negated = previous->negated;
    system->split = previous->split;
    return tcg_copy_array(&system->place, previous->place, (size_t)system->A.rows + system->A.cols,
                          sizeof *system->place)
               ? TRICG_OK
               : tcg_no_memory(error, "the order of K");
}

/* The whole root, or the verdict that there is none, if the block is the same; and its ordering if
 * the pattern is. */
static bool inherit_root(tcg_root *R, const tcg_csr *W, const tcg_root *old, const tcg_csr *old_W,
                         int parts)
{
    if (old->semidefinite && tcg_csr_equal(W, old_W)) {
        R->semidefinite = true;
        return true;
    }
    if (!old->order || !tcg_csr_same_pattern(W, old_W)) {
        return true;
    }
    bool same = tcg_csr_equal(W, old_W) && old->L.value && old->L.branches <= parts;
    R->n = W->rows;
    R->kept = same;
    R->flops = old->flops;
    R->least = old->least;
    R->singular = same && old->singular;
    return tcg_copy_array(&R->order, old->order, W->rows, sizeof *R->order) &&
           (!same || tcg_panels_copy(&R->L, &old->L));
}

tricg_code tcg_inherit(tricg_system *system, tricg_error *error)
{
    const tricg_system *previous = system->options.previous;
    if (!previous) {
        return TRICG_OK;
    }
    double bytes = (double)(tcg_system_bytes(system) + tcg_root_bytes(&previous->root[TCG_OF_M]) +
                            tcg_root_bytes(&previous->root[TCG_OF_N]));
    tricg_code code = tcg_admit(&system->options, bytes, "the new version", error);
    for (int block = TCG_OF_M; block <= TCG_OF_N && code == TRICG_OK; block++) {
        if (!inherit_root(&system->root[block], tcg_block(system, block), &previous->root[block],
                          tcg_block(previous, block), system->parts)) {
            code = tcg_no_memory(error, "the factors");
        }
    }
    system->options.previous = NULL;
    return code;
}
