/* From what the caller gives to a system's blocks. `block` is TCG_OF_M, TCG_OF_N or TCG_OF_A. */
#ifndef TCG_INPUT_H
#define TCG_INPUT_H

#include "system/system.h"

#define TCG_TRANSPOSE_ADVICE "; A would fit if it were transposed (--transpose)"

tricg_code tcg_read_matrix(tricg_matrix *view, const tricg_matrix *given, const char *name,
                           tricg_error *error);

/* Imports M, N, K or W, and completes it if the options say that it may be one triangle. */
tricg_code tcg_import_symmetric(tricg_system *system, tcg_csr *X, const tricg_matrix *view,
                                const char *name, tricg_error *error);

/* Sets TCG_ROW_FIXED from the blocks as they stand. */
void tcg_mark_dirichlet_rows(tricg_system *system);

/* Shifts those of M and N that are `fresh`, takes their Dirichlet conditions apart, checks them,
 * and empties one that is the identity. The others have been through this in the version before. */
tricg_code tcg_settle_blocks(tricg_system *system, const bool fresh[2], tricg_error *error);

/* The weight that the options ask for, once the blocks are there. */
tricg_code tcg_import_weight(tricg_system *system, tricg_error *error);

/* Taking over from options.previous. tcg_inherit comes last, with or without a previous version. */
tricg_code tcg_check_successor(const tricg_system *system, int64_t m, int64_t n,
                               tricg_error *error);

/* Whether single blocks of that system, which may be NULL, can be replaced. */
tricg_code tcg_check_separable(const tricg_system *previous, tricg_error *error);
tricg_code tcg_keep_block(tricg_system *system, int block, tricg_error *error);
tricg_code tcg_keep_layout(tricg_system *system, tricg_error *error);
tricg_code tcg_inherit(tricg_system *system, tricg_error *error);

#endif
