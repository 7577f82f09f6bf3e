/* What the paper's methods iterate on: the quasi-definite [M A; A' -N] that is nearest to K, with
 * M and N factored, and a weight. Immutable once it is set up.
 *
 * A fixed row stays in its block, as a positive diagonal entry that is coupled to nothing. With
 * M = R_M R_M' and the weight W = R_W R_W', the whitened block is inv(R_M) A inv(R_W'). To iterate
 * on x instead of y, the system is turned:
 *
 *     [N A'; A -M] [y; -x] = [-c; b].
 */
#ifndef TCG_SPLIT_H
#define TCG_SPLIT_H

#include "factor/root.h"
#include "matrix/null.h"

/* The weight in use. N itself has only its `kind`, unless it is so small that it has been surveyed.
 */
typedef struct tcg_weight {
    tricg_weight kind;
    tcg_csr W;
    tcg_root root;
    tricg_weight_products products;
    double steps; /* of a solve, going by its trial; 0 if it had none */
    bool surveyed;
    double least, typical,
        largest;         /* eigenvalues of (S, W), as estimated; least is not a null one */
    double least_scaled; /* and of (S, D), for the gauge's D */

    /* Null vectors of S, one after the other. The operator moves their eigenvalue to `typical`. */
    int nullity;
    bool more_null; /* there are too many to keep */
    double *null;   /* whitened, and orthonormal */
} tcg_weight;

typedef struct tcg_split {
    const tcg_matrix *K;
    tricg_weight asked;
    tcg_csr given_W; /* of the order of its block */
    bool given_for_M;

    /* Whether this is another split under a second weight. It then owns only that weight, the null
     * vectors and the folds. */
    bool borrows;

    bool restored; /* with its verdicts on M and N, and its weight */
    bool turned;
    int64_t short_total, long_total; /* over all processes */
    tcg_root root[2]; /* of M and of N, or of what stands in for them in the residual's norm */
    tcg_weight weight;
    tcg_null null; /* the weight's, as vectors of K */
    tcg_csr B, Bt; /* A or A', with orderings and scalings folded in, and its transpose */
    tcg_csr own;   /* the short side's block, likewise, unless that is the weight */

    /* Only while it is being set up. M and N hold nothing where they are the identity. */
    tcg_csr A, M, N;
    const tricg_system_options *options;
} tcg_split;

/* Whether the short side's block is M or N, and the long side's. */
static inline int tcg_short_block(const tcg_split *split)
{
    return split->turned ? TCG_OF_M : TCG_OF_N;
}

static inline int tcg_long_block(const tcg_split *split)
{
    return split->turned ? TCG_OF_N : TCG_OF_M;
}

static inline const tcg_csr *tcg_block(const tcg_split *split, int block)
{
    return block == TCG_OF_M ? &split->M : &split->N;
}

static inline int tcg_short_order(const tcg_split *split)
{
    return tcg_block_order(split->K, tcg_short_block(split));
}

/* The row of K for unknown j of the short side. */
static inline int tcg_short_row(const tcg_split *split, int j)
{
    return tcg_place(split->K, tcg_block_start(split->K, tcg_short_block(split)) + j);
}

static inline const tcg_root *tcg_long_root(const tcg_split *split)
{
    return &split->root[tcg_long_block(split)];
}

/* Whether the weight is the short side's own block, or there is none to iterate with. */
static inline bool tcg_is_own_weight(const tcg_split *split)
{
    return split->weight.kind == TRICG_WEIGHT_N || split->weight.kind == TRICG_WEIGHT_NONE;
}

static inline const tcg_root *tcg_short_root(const tcg_split *split)
{
    return tcg_is_own_weight(split) ? &split->root[tcg_short_block(split)] : &split->weight.root;
}

static inline const tcg_csr *tcg_weight_matrix(const tcg_split *split)
{
    return split->weight.kind == TRICG_WEIGHT_GIVEN ? &split->given_W : &split->weight.W;
}

/* Refuses a split that those methods cannot run on. */
tricg_code tcg_split_check(const tcg_split *split, bool two_sided, tricg_error *error);

/* The bytes that a product with the whitened block and one with its transpose must read. */
double tcg_split_step_bytes(const tcg_split *split);

/* A guess at that, for products. */
#define TCG_STEP_BYTES_PER_UNKNOWN 400

size_t tcg_split_bytes(const tcg_split *split);
void tcg_weight_free(tcg_weight *weight);
void tcg_split_unfold(tcg_split *split);

/* Undoes a set-up, but keeps the orderings and what an image gave, for the next try. */
void tcg_split_unfactor(tcg_split *split);
void tcg_split_free(tcg_split *split);

#endif
