/* What K's entries show, once its rows have their blocks and signs. */
#ifndef TCG_CENSUS_H
#define TCG_CENSUS_H

#include "input/symmetry.h"

/* A row whose only entry is on the diagonal is a Dirichlet condition, of either sign and whatever
 * its column holds. */
void tcg_mark_fixed_rows(tcg_matrix *K);

/* The last step of making a K: its fixed rows, its symmetry unless that has been shown, the rest of
 * the census, and the gauge. */
tricg_code tcg_describe_matrix(tcg_matrix *K, tricg_error *error);

/* Part of that. False if memory ran out. */
bool tcg_find_pieces(tcg_matrix *K);

#endif
