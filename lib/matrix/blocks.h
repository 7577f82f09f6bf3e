/* Between K and its blocks, which are numbered as x and y are. N is without its minus. */
#ifndef TCG_BLOCKS_H
#define TCG_BLOCKS_H

#include "matrix/matrix.h"

/* The block in those rows and columns, with its rows' signs. Unless it is wanted `whole`, it lacks
 * the columns of fixed rows, and what has the wrong sign for it is negated: that is the nearest
 * quasi-definite matrix. False if memory ran out. */
bool tcg_cut_block(tcg_csr *X, const tcg_matrix *K, int rows, int cols, bool whole);

/* Makes K's entries from four whole blocks, given its places and signs. */
bool tcg_join_blocks(tcg_matrix *K, tcg_csr blocks[2][2]);

#endif
