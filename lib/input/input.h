/* From what the caller gives to K and its description. */
#ifndef TCG_INPUT_H
#define TCG_INPUT_H

#include "matrix/matrix.h"

typedef struct tcg_input {
    tcg_matrix *K;              /* which has only its shifts, parts and kernels so far */
    const tcg_matrix *previous; /* the version before, or NULL */
    const tricg_system_options *options;
} tcg_input;

/* As the public calls that create a system. */
tricg_code tcg_import_blocks(const tcg_input *input, const tricg_matrix *A, const tricg_matrix *M,
                             const tricg_matrix *N, tricg_error *error);
tricg_code tcg_import_assembled(const tcg_input *input, const tricg_matrix *given, int64_t split,
                                tricg_error *error);

/* The options' W, once K is there. */
tricg_code tcg_import_weight(tcg_csr *W, bool *for_M, const tcg_input *input, tricg_error *error);

/* ---- Their common steps ---- */

tricg_code tcg_read_matrix(tricg_matrix *view, const tricg_matrix *given, const char *name,
                           tricg_error *error);

/* Imports M, N, K or W, and completes it if the options say that it may be one triangle. */
tricg_code tcg_import_symmetric(const tcg_input *input, tcg_csr *X, uint32_t *likeness,
                                const tricg_matrix *view, const char *name, tricg_error *error);

/* An update keeps the sizes. */
tricg_code tcg_check_successor(const tcg_input *input, int64_t m, int64_t n, tricg_error *error);

/* Each is false if memory ran out. The first sets m and the places from the rows' blocks. */
bool tcg_number_unknowns(tcg_matrix *K);
bool tcg_add_shifts(tcg_matrix *K, double shift_m, double shift_n);

#endif
