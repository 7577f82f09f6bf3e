/* Asking for memory before it is taken, and the unit in which work is counted. */
#ifndef TCG_BUDGET_H
#define TCG_BUDGET_H

#include "tricg.h"

/* Work is counted in bytes read. A flop of a dense product takes as long as this many. */
#define TCG_BYTES_PER_FLOP 0.5

/* Asks the limit and the callback of the options for that many bytes in all. */
tricg_code tcg_admit(const tricg_system_options *options, double bytes, const char *what,
                     tricg_error *error);

/* For a K of that many entries and unknowns, while it is built. */
tricg_code tcg_admit_matrices(const tricg_system_options *options, double entries, double unknowns,
                              tricg_error *error);

/* Bytes that are enough for the vectors of one solve. */
double tcg_solve_allowance(double unknowns);

#endif
