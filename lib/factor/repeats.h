/* A vector Laplacian is the same matrix two or three times. Then one copy is factored, and all are
 * swept together.
 *
 * The ordering says it all: it ends with the copies, one after the other, each in the same order.
 * So the factor is still the Cholesky factor for that ordering, and is stored like any other.
 */
#ifndef TCG_REPEATS_H
#define TCG_REPEATS_H

#include "sparse/csr.h"

enum { TCG_MOST_COPIES = 8 };

typedef struct tcg_repeats {
    int copies, rows; /* of each */
} tcg_repeats;

/* Finds the connected components that equal W's largest, in whatever order their rows are. If there
 * are any, `order` gets an ordering that ends with them. False if memory ran out. */
bool tcg_find_repeats(const tcg_csr *W, int32_t *order, tcg_repeats *found);

/* What an ordering ends with. `place` is its inverse, and `scratch` has a zero for each row. */
tcg_repeats tcg_repeats_in_order(const tcg_csr *W, const int32_t *order, const int32_t *place,
                                 double *scratch);

/* Whether the rows from place a and from place b are equal, to rounding. The scratch is the same.
 */
bool tcg_are_copies(const tcg_csr *W, const int32_t *order, const int32_t *place, int a, int b,
                    int rows, double *scratch);

/* Sorts the rows of a component by what tells them apart in its graph, so that equal components
 * usually come out alike. False if memory ran out. */
bool tcg_sort_canonically(const tcg_csr *W, int32_t *rows, int count);

#endif
