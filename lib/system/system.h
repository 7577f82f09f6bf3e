/* A system: the caller's matrices, which judge every answer, and their whitened form, which the
 * methods iterate on. Immutable once factored.
 *
 * The caller's K, with each row given its sign, is [M A; A' -N] plus a `rest` that is usually
 * empty. A Dirichlet row stays in its block, as a positive diagonal entry that is coupled to
 * nothing.
 *
 * With M = R_M R_M' and the weight W = R_W R_W', the whitened block is inv(R_M) A inv(R_W'). To
 * iterate on x instead of y, the system is turned:
 *
 *     [N A'; A -M] [y; -x] = [-c; b].
 */
#ifndef TCG_SYSTEM_H
#define TCG_SYSTEM_H

#include "factor/root.h"
#include "system/gauge.h"

enum { TCG_OF_M, TCG_OF_N, TCG_OF_A };

/* What has been found of a row. Each of the first two changes its sign. */
enum {
    TCG_ROW_NEGATED = 1, /* to make K symmetric */
    TCG_ROW_FLIPPED = 2, /* a Dirichlet row that had the wrong sign for its block */
    TCG_ROW_FIXED = 4,   /* any Dirichlet row */
};

enum { TCG_MOST_NULL_VECTORS = 8 };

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
    bool more_null;     /* there are too many to keep */
    double *null;       /* whitened, and orthonormal */
    double *plain_null; /* in the block's own terms, and orthonormal in the gauge's diagonal */
    double
        null_value[TCG_MOST_NULL_VECTORS]; /* v'S v for each of those; zero if it is truly null */
} tcg_weight;

struct tricg_system {
    /* Or NULL. The system that this one is under another weight, and owns all but that and its
     * folds. */
    const tricg_system *origin;

    tcg_csr A, M, N; /* M and N hold nothing where they are the identity */
    tcg_csr rest[3]; /* of K's order, by the block that they came from */
    tcg_csr given_W; /* of the order of its block */
    bool given_for_M;
    uint8_t *row;       /* of each value of (x, y); NULL for products */
    int m_base, n_base; /* how the caller counts their rows, for messages */
    tricg_system_options options;

    /* If it came as K, the caller's vectors have their own order and sign: */
    bool assembled, negated;
    int32_t *place; /* of each value of (x, y) in theirs; NULL if it is the same */
    int split;      /* as given */
    bool mirrored;

    /* If it came as products, the matrices and roots hold nothing but this process's sizes. */
    tricg_products products;
    int64_t short_total, long_total; /* over all processes */

    bool restored; /* with its verdicts on M and N, and its weight */
    bool factored, turned;
    int parts; /* the most that one operation is split into */
    const tcg_kernels *kernels;
    tcg_root root[2]; /* of M and of N, or of what stands in for them in the residual's norm */
    tcg_gauge *gauge;
    tcg_weight weight;
    tcg_csr B, Bt; /* A or A', with orderings and scalings folded in, and its transpose */
    tcg_csr own;   /* the short side's block, likewise, unless that is the weight */
};

static inline const tricg_system *tcg_origin(const tricg_system *system)
{
    return system->origin ? system->origin : system;
}

/* Whether the short side's block is M or N, and the long side's. */
static inline int tcg_short_block(const tricg_system *system)
{
    return system->turned ? TCG_OF_M : TCG_OF_N;
}

static inline int tcg_long_block(const tricg_system *system)
{
    return system->turned ? TCG_OF_N : TCG_OF_M;
}

static inline const tcg_csr *tcg_block(const tricg_system *system, int block)
{
    return block == TCG_OF_M ? &system->M : &system->N;
}

/* Where a block's unknowns are among (x, y). */
static inline int tcg_block_start(const tricg_system *system, int block)
{
    return block == TCG_OF_M ? 0 : system->A.rows;
}

static inline int tcg_block_order(const tricg_system *system, int block)
{
    return block == TCG_OF_M ? system->A.rows : system->A.cols;
}

static inline int tcg_order(const tricg_system *system)
{
    return system->A.rows + system->A.cols;
}

static inline int tcg_short_order(const tricg_system *system)
{
    return tcg_block_order(system, tcg_short_block(system));
}

static inline const tcg_root *tcg_long_root(const tricg_system *system)
{
    return &system->root[tcg_long_block(system)];
}

/* Whether the weight is the short side's own block, or there is none to iterate with. */
static inline bool tcg_is_own_weight(const tricg_system *system)
{
    return system->weight.kind == TRICG_WEIGHT_N || system->weight.kind == TRICG_WEIGHT_NONE;
}

static inline const tcg_root *tcg_short_root(const tricg_system *system)
{
    return tcg_is_own_weight(system) ? &system->root[tcg_short_block(system)]
                                     : &system->weight.root;
}

static inline const tcg_csr *tcg_weight_matrix(const tricg_system *system)
{
    return system->weight.kind == TRICG_WEIGHT_GIVEN ? &system->given_W : &system->weight.W;
}

static inline bool tcg_has_rest(const tricg_system *system)
{
    return system->rest[TCG_OF_M].start || system->rest[TCG_OF_N].start ||
           system->rest[TCG_OF_A].start;
}

static inline bool tcg_is_fixed(const tricg_system *system, int i)
{
    return system->row && system->row[i] & TCG_ROW_FIXED;
}

/* These bracket every way of making a system. The end frees it unless `code` is TRICG_OK. */
tricg_code tcg_system_begin(tricg_system **system, const tricg_system_options *options,
                            tricg_error *error);
tricg_code tcg_system_end(tricg_system **system, tricg_code code);

/* The one with more unknowns that are not fixed, or else the long side's. */
int tcg_larger_block(const tricg_system *system);

/* The methods iterate on a semidefinite block, on the one that W is for, or on the smaller. */
bool tcg_should_turn(const tricg_system *system);

size_t tcg_system_bytes(const tricg_system *system);
void tcg_weight_free(tcg_weight *weight);
void tcg_system_unfold(tricg_system *system);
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

/* Require a system that has been factored; one with matrices; and one that can be iterated on. */
tricg_code tcg_system_check(const tricg_system *system, tricg_error *error);
tricg_code tcg_system_check_matrices(const tricg_system *system, tricg_error *error);
tricg_code tcg_system_check_iteration(const tricg_system *system, bool two_sided,
                                      tricg_error *error);

#endif
