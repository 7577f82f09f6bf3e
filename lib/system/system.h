/* A system: the caller's matrices, which judge every answer, and their whitened form, which the
 * methods iterate on. Immutable once factored.
 *
 * With M = R_M R_M' and N = R_N R_N', the whitened block is inv(R_M) A inv(R_N'). If m < n the
 * system is also turned, so that the methods always find y on the shorter side:
 *
 *     [I A'; A -I] [y; -x] = [-c; b].
 */
#ifndef TCG_SYSTEM_H
#define TCG_SYSTEM_H

#include "factor/root.h"

struct tricg_system {
    tcg_csr A, M, N;    /* M and N hold nothing where they are the identity */
    int m_base, n_base; /* how the caller counts their rows, for messages */
    tricg_system_options options;

    /* If it came as K, the caller's vectors have their own order and sign: */
    bool assembled, negated;
    int32_t *place; /* of each value of (x, y) in theirs; NULL if it is the same */

    /* If it came as products, the matrices and roots hold nothing but this process's sizes. */
    tricg_products products;
    int64_t short_total; /* min(m, n), over all processes */

    bool restored, factored, turned;
    int parts; /* the most that one operation is split into */
    const tcg_kernels *kernels;
    tcg_root long_root, short_root;
    tcg_csr B, Bt; /* A or A', with orderings and scalings folded in, and its transpose */
};

#define TCG_ROOT_OF_M(system) ((system)->turned ? &(system)->short_root : &(system)->long_root)
#define TCG_ROOT_OF_N(system) ((system)->turned ? &(system)->long_root : &(system)->short_root)

/* These bracket every way of making a system. The end frees it unless `code` is TRICG_OK. */
tricg_code tcg_system_begin(tricg_system **system, const tricg_system_options *options,
                            tricg_error *error);
tricg_code tcg_system_end(tricg_system **system, tricg_code code);

#define TCG_TRANSPOSE_ADVICE "; A would fit if it were transposed (--transpose)"

tricg_code tcg_read_matrix(tricg_matrix *view, const tricg_matrix *given, const char *name,
                           tricg_error *error);

/* Shifts and checks system->M or system->N, and empties it if it is the identity. */
tricg_code tcg_settle_weight(tricg_system *system, tcg_csr *W, tricg_error *error);

/* Taking over from options.previous. X is a block of the system. tcg_inherit comes last, with or
 * without a previous version. */
tricg_code tcg_check_successor(const tricg_system *system, int64_t m, int64_t n,
                               tricg_error *error);
tricg_code tcg_keep_block(tricg_system *system, tcg_csr *X, tricg_error *error);
tricg_code tcg_keep_layout(tricg_system *system, tricg_error *error);
tricg_code tcg_inherit(tricg_system *system, tricg_error *error);

size_t tcg_system_bytes(const tricg_system *system);
void tcg_system_unfactor(tricg_system *system);

/* Asks the limit and the callback of the options for that many bytes in all. */
tricg_code tcg_admit(const tricg_system_options *options, double bytes, const char *what,
                     tricg_error *error);
tricg_code tcg_admit_matrices(const tricg_system_options *options, double entries, double unknowns,
                              tricg_error *error);

/* Bytes that are enough for the vectors of one solve. */
double tcg_solve_allowance(const tricg_system *system);

/* The bytes that a product with the whitened block and one with its transpose must read. */
double tcg_system_step_bytes(const tricg_system *system);

/* A guess at that, for products. */
#define TCG_STEP_BYTES_PER_UNKNOWN 400

static inline bool tcg_has_matrices(const tricg_system *system)
{
    return !system->products.A;
}

/* Require a system that has been factored; and one with matrices. */
tricg_code tcg_system_check(const tricg_system *system, tricg_error *error);
tricg_code tcg_system_check_matrices(const tricg_system *system, tricg_error *error);

#endif
