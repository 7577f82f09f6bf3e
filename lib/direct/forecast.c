/* What can be said of the factor of K before it is analysed. */
#include "direct/direct.h"

#include <math.h>

/* Factoring that takes about twice as long as nested dissection does. */
static const double DISSECTION_FLOPS_PER_ENTRY = 20000;

/* In a row of K's triangle. Minimum degree is then cheap, and finds what the block cannot show. */
static const double FEW_ENTRIES = 6;

double tcg_triangle_entries(const tricg_system *system)
{
    return (double)tcg_csr_entries(&system->A) + tcg_order(system) +
           0.5 * (double)(tcg_csr_entries(&system->M) + tcg_csr_entries(&system->N));
}

/* Those of a definite, diagonal block are eliminated first. */
static bool do_short_rows_join_separators(const tricg_system *system)
{
    const tcg_root *R = &system->root[tcg_short_block(system)];
    return R->order || R->semidefinite;
}

/* Otherwise A ties few unknowns, and the block's equal components stay mostly apart. */
static bool is_coupled_throughout(const tricg_system *system)
{
    return tcg_csr_entries(&system->A) >= tcg_long_root(system)->n;
}

/* Rows of the short side with one or two entries in A cost little if minimum degree places them. */
bool tcg_may_extend(const tricg_system *system)
{
    return tcg_long_root(system)->L.count > 0 && do_short_rows_join_separators(system) &&
           is_coupled_throughout(system) &&
           tcg_csr_entries(&system->A) > 2 * (int64_t)tcg_short_order(system) &&
           tcg_triangle_entries(system) > FEW_ENTRIES * tcg_order(system);
}

/* If K has r unknowns for each of one component of the long side's block, so have its separators:
 * the factor is r^2 times as large, and takes r^3 times the flops. */
tricg_direct_info tcg_guess_factor(const tricg_system *system)
{
    const tcg_root *R = tcg_long_root(system);
    double joining = do_short_rows_join_separators(system) ? tcg_short_order(system) : 0;
    double apart = R->L.count > 0 && !is_coupled_throughout(system) ? R->L.copies : 1;
    double r = R->L.count > 0 ? R->L.copies / apart * (1 + joining / R->n) : 0;
    return (tricg_direct_info){.entries = (int64_t)fmax(apart * r * r * (double)R->L.entries,
                                                        tcg_triangle_entries(system)),
                               .flops = apart * r * r * r * R->flops};
}

double tcg_entries_to_dissect(const tricg_system *system, bool extended, double flops)
{
    const tcg_root *R = tcg_long_root(system);
    double entries = tcg_triangle_entries(system);
    if (extended && R->dissected) {
        return 0;
    }
    if (extended) { /* K is analysed once more, too */
        double of_block = 0.5 * (double)tcg_csr_entries(tcg_block(system, tcg_long_block(system)));
        entries = of_block / R->L.copies + R->L.n + 0.1 * entries;
    }
    return flops > DISSECTION_FLOPS_PER_ENTRY * entries ? entries : 0;
}
