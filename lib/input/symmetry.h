/* Whether K is symmetric, but for rounding, the signs of its rows and the columns of fixed ones. */
#ifndef TCG_SYMMETRY_H
#define TCG_SYMMETRY_H

#include "matrix/matrix.h"

/* Sets the census's `symmetric`, `unmatched_entries` and `obstacle`. If it is `lenient`, negligible
 * rows need not match their columns. False if memory ran out. */
bool tcg_judge_symmetry(tcg_matrix *K, bool lenient);

/* A gradient and a divergence are each other's transpose but in the boundary's rows. So this marks
 * the rows that are negligible beside their diagonal, and returns whether there are any. `scales`
 * is scratch. */
bool tcg_find_negligible_rows(const tcg_csr *K, const double *diagonal, bool *negligible,
                              double *scales);

/* "K(i, j)", or for separate blocks "M(i, j)", as the caller counts. */
typedef struct tcg_entry_name {
    char text[32];
} tcg_entry_name;

tcg_entry_name tcg_name_entry(const tcg_matrix *K, int i, int j);

#endif
