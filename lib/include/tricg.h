/* libtricg: Krylov methods for symmetric quasi-definite systems
 *
 *     K z = f,    K = [M A; A' -N],    z = (x, y),    f = (b, c),
 *
 * where M (m x m) and N (n x n) are positive definite or semidefinite. "Residual" means the
 * norm of f - K z in the inverse of H = diag(M, N). In H, the diagonal of N + A' inv(diag M) A
 * stands in for a semidefinite N, and likewise for M. Any other square K is solved by a factor.
 *
 * Threads. A system, a subspace and a factor of K may be shared freely. A workspace, a
 * learner and a history serve one call at a time. A system must outlive its learners, histories and
 * factors.
 *
 * Growth. A struct that starts with `size` may gain fields at its end, for which zero will mean
 * "as before". Set `size` to the sizeof the struct and leave unused fields zero.
 *
 * Every `error` argument may be NULL, and every _free function accepts NULL.
 */
#ifndef TRICG_H
#define TRICG_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TRICG_API __attribute__((visibility("default")))

/* ---- Errors ---- */

typedef enum tricg_code {
    TRICG_OK = 0,
    TRICG_INVALID = 1,       /* a bad argument, option or index */
    TRICG_BAD_SIZE = 2,      /* the blocks do not fit each other */
    TRICG_NOT_FINITE = 3,    /* NaN or Inf in the input */
    TRICG_NOT_SYMMETRIC = 4, /* beyond rounding, and what was asked needs symmetry */
    TRICG_NOT_DEFINITE = 5,  /* M or N is indefinite, or must be definite for what was asked */
    TRICG_NO_MEMORY = 6,
    TRICG_INTERNAL = 7, /* CHOLMOD or LAPACK failed */
    TRICG_IO = 8,       /* a reader or writer of images returned false */
    TRICG_STOPPED = 9,  /* by the callback `proceed` */
} tricg_code;

#define TRICG_TEXT 400

typedef struct tricg_error {
    tricg_code code;
    char message[252]; /* one line that names the block and the cause */
} tricg_error;

/* ---- Systems ---- */

typedef enum tricg_layout {
    TRICG_CSR = 0,      /* row: rows + 1 offsets; col: an index per entry */
    TRICG_CSC = 1,      /* col: cols + 1 offsets; row: an index per entry */
    TRICG_TRIPLETS = 2, /* row and col: an index per entry */
} tricg_layout;

/* A view of the caller's arrays. Entries may come in any order; duplicates are summed. */
typedef struct tricg_matrix {
    size_t size;
    tricg_layout layout;
    int base;          /* offsets and indices count from 0 or from 1 */
    int index_bytes;   /* 4 for int32_t, 8 for int64_t */
    bool one_triangle; /* each off-diagonal entry also stands for its mirror image */
    int64_t rows, cols, entries;
    const void *row, *col;
    const double *value;
} tricg_matrix;

typedef struct tricg_system tricg_system;
typedef struct tricg_pool tricg_pool;

/* Asked before a system is built up to that many bytes in all, for the step that `what` names.
 * False makes the call fail with TRICG_NO_MEMORY. */
typedef bool (*tricg_admit)(void *context, size_t bytes, const char *what);

/* The definite W in whose inner product the methods iterate on S = N + A' inv(M) A. The roles of M
 * and N are exchanged if M is semidefinite, or is definite and the smaller block. */
typedef enum tricg_weight {
    TRICG_WEIGHT_DEFAULT = 0,  /* the previous version's; else N if it is definite; else AUTO */
    TRICG_WEIGHT_N = 1,        /* the paper's, which two-sided methods need */
    TRICG_WEIGHT_DIAGONAL = 2, /* the diagonal of N + A' inv(diag M) A */
    TRICG_WEIGHT_SCHUR = 3,    /* that matrix itself */
    TRICG_WEIGHT_AUTO = 4,     /* whichever of those does best in a few steps */
    TRICG_WEIGHT_GIVEN = 5,    /* the caller's */
    TRICG_WEIGHT_NONE = 6,     /* M and N are not factored, or both are semidefinite */
} tricg_weight;

typedef struct tricg_system_options {
    size_t size;
    size_t memory_limit; /* refuse a system that would need more bytes; 0: no limit */
    int threads;         /* the cores of the pool that will serve it; 0 means 1 */
    tricg_admit admit;   /* used to create the system, and by tricg_system_factor; may be NULL */
    void *context;
    double shift_m, shift_n; /* added to the diagonals of M and N; the result is what is solved */

    /* The version before, of the same sizes; or NULL. A block that is not given is copied from it,
     * as is the factor of a weight that is unchanged, or else its ordering if the pattern is. */
    const tricg_system *previous;

    const tricg_matrix *W; /* a weight, of its block's order, or of K's to take that block from */
    tricg_weight weight;   /* in place of that */
    bool zero_n;           /* a missing N is zero */
    bool one_triangle;     /* complete M, N, K or W if it has no pair (i, j), (j, i); inherited */

    /* For factoring K: */
    bool (*proceed)(void *context); /* asked now and then, on the calling thread; may be NULL */
    tricg_pool *pool;               /* whose idle cores help; may be NULL */
} tricg_system_options;

typedef enum tricg_block_kind {
    TRICG_IDENTITY = 0,
    TRICG_DIAGONAL = 1,
    TRICG_SPARSE = 2,
    TRICG_ZERO = 3,
} tricg_block_kind;

typedef struct tricg_system_info {
    size_t size;
    int64_t m, n;
    int64_t a_entries, m_entries, n_entries;    /* nonzeros, both triangles */
    int64_t m_factor_entries, n_factor_entries; /* 0 unless the block is sparse and factored */
    tricg_block_kind m_kind, n_kind;
    size_t bytes;
    double shift_m, shift_n;
    bool m_singular, n_singular;          /* nearly, yet it is inverted: answers may mean little */
    bool m_kept, n_kept;                  /* the factor is the previous version's */
    bool assembled, negated, interleaved; /* it came from a K, which is minus ours, or permuted */

    int64_t dirichlet_rows;    /* whose only entry is on the diagonal */
    int64_t dirichlet_entries; /* in their columns, which move to the right-hand side */
    int64_t negated_rows;      /* to make K symmetric, or a Dirichlet row fit its block */
    bool mirrored;             /* the option `one_triangle` completed a matrix */

    int64_t penalty_rows; /* whose diagonal dwarfs the rest of the row, unlike their block's */

    /* Once it is factored: */
    bool m_semidefinite, n_semidefinite;
    bool exchanged;      /* the weight takes M's place, not N's */
    tricg_weight weight; /* in use; never DEFAULT or AUTO */
    int64_t w_factor_entries;
    int null_vectors;          /* of K that were found; solutions have no part along them */
    int m_copies, n_copies;    /* equal components that share one factor; 1 if there are none */
    int64_t unmatched_entries; /* that differ from their mirrors, as in a penalty's row */
    bool factored;             /* M and N */
    bool symmetric;            /* but for the signs of its rows, and its Dirichlet conditions */
} tricg_system_info;

/* Checks and copies the blocks, in time proportional to their size. M, N (NULL: the identity)
 * and options may be NULL. */
TRICG_API tricg_code tricg_system_create(tricg_system **system, const tricg_matrix *A,
                                         const tricg_matrix *M, const tricg_matrix *N,
                                         const tricg_system_options *options, tricg_error *error);

/* The same from K, whose blocks are told by the signs of its diagonal, or else end after `split`
 * rows if that is not zero. To be iterated on, K must be symmetric up to the signs of its rows and
 * the columns of its Dirichlet rows. M is the leading block, even if it is the negative one; of
 * interleaved ones, it is the positive. In a solve, b followed by c is then f in K's own order and
 * sign, as x and y are z. So if the blocks are interleaved, those four arrays are halves of
 * vectors, not blocks. */
TRICG_API tricg_code tricg_system_create_assembled(tricg_system **system, const tricg_matrix *K,
                                                   int64_t split,
                                                   const tricg_system_options *options,
                                                   tricg_error *error);

/* out = X in. It is called on the thread of the solve; to give up, have the monitor return false.
 */
typedef void (*tricg_product)(void *context, const double *in, double *out);

typedef struct tricg_weight_products {
    tricg_weight kind; /* what to call it */
    tricg_product W, W_inverse;
} tricg_weight_products;

/* A system without matrices. Its symmetry and definiteness are the caller's word. */
typedef struct tricg_products {
    size_t size;
    int64_t m, n;
    void *context;
    tricg_product A, At;
    tricg_product M, M_inverse, N,
        N_inverse;     /* both NULL: the identity; no inverse: semidefinite */
    double step_bytes; /* that A, At and both inverses read, to weigh deflation by; 0: a guess */

    /* For a system that is spread over processes, of which m, n and every vector are then this
     * one's share. All make the same calls, with monitors that agree and no timeout or memory
     * limit. */
    void (*sum)(void *context, double *values, int count); /* over all processes, in place */
    int rank;

    /* Weights, cheapest first, of which the best in a few steps is used. They are of N's order, or
     * of M's if they are `for_m`, which they must be if M is semidefinite. One of the kind
     * TRICG_WEIGHT_N needs no products. With none, both blocks must be definite. */
    const tricg_weight_products *weights;
    int weight_count;
    bool for_m;
} tricg_products;

/* It needs no factoring, and cannot be saved, updated or solved directly. The products are called
 * here already if there are weights. */
TRICG_API tricg_code tricg_system_create_products(tricg_system **system,
                                                  const tricg_products *products,
                                                  tricg_error *error);

/* Factors M and N, once the analysis of both has shown that they fit, and settles the weight.
 * Iterating and learning need that, and a factor of K does not. It refuses a K that is unsymmetric
 * or has an indefinite block, and cannot be interrupted. */
TRICG_API tricg_code tricg_system_factor(tricg_system *system, tricg_error *error);

/* Whether the matrices are the same, however they were laid out. Reads nothing that
 * tricg_system_factor writes. */
TRICG_API bool tricg_system_equal(const tricg_system *first, const tricg_system *second);

/* Whether the same weight was asked for. */
TRICG_API bool tricg_system_equal_weights(const tricg_system *first, const tricg_system *second);

TRICG_API void tricg_system_describe(const tricg_system *system, tricg_system_info *info);
TRICG_API void tricg_system_free(tricg_system *system);

/* ---- Workspaces ---- */

/* Scratch memory. It grows at the start of a call that needs more, and serves any system. */
typedef struct tricg_workspace tricg_workspace;

TRICG_API tricg_code tricg_workspace_create(tricg_workspace **workspace, tricg_error *error);
TRICG_API size_t tricg_workspace_bytes(const tricg_workspace *workspace);
TRICG_API void tricg_workspace_free(tricg_workspace *workspace);

/* The most that a workspace grows to for `requests` in one call on this system. */
TRICG_API size_t tricg_workspace_need(const tricg_system *system, int requests);

/* Threads that help a solve while cores are idle. The pool counts the calls that run on its
 * workspaces, and helps only while those are fewer than `cores`. Its help never changes a result.
 * Free it once no call is running, and use its workspaces no more. */
TRICG_API tricg_code tricg_pool_create(tricg_pool **pool, int cores, tricg_error *error);
TRICG_API void tricg_workspace_join(tricg_workspace *workspace, tricg_pool *pool);
TRICG_API void tricg_pool_free(tricg_pool *pool);

/* ---- Watching and stopping ---- */

typedef struct tricg_progress {
    size_t size;
    int64_t iterations;
    double residual; /* an estimate; 0 in tricg_learn */
    int triplets;    /* converged so far, or in use */
} tricg_progress;

/* Called before each iteration, on the calling thread. Returns false to stop. */
typedef bool (*tricg_monitor)(void *context, const tricg_progress *progress);

/* ---- Deflation ---- */

/* Converged elliptic singular triplets, A v = s M u and A' u = s N v. Under any weight but N it
 * holds pairs S v = s^2 W v from both ends of the spectrum instead, unsorted and with no u. */
typedef struct tricg_subspace tricg_subspace;

typedef struct tricg_subspace_info {
    size_t size;
    int triplets;                  /* how many converged */
    int used;                      /* how many of them a one-sided solve deflates */
    int k, p;                      /* the learner's, as chosen */
    int cycles;                    /* the learner's, so far */
    const double *singular_values; /* descending; owned by the subspace */
    const double *errors;          /* the residual norm of each triplet */
    size_t bytes;                  /* grows once, when a two-sided solve first needs the u */
} tricg_subspace_info;

TRICG_API void tricg_subspace_describe(const tricg_subspace *subspace, tricg_subspace_info *info);

/* One triplet's vectors, of m and n values, with u'M u = v'N v = 1. Only under the weight N. */
TRICG_API tricg_code tricg_subspace_vectors(const tricg_subspace *subspace,
                                            const tricg_system *system, tricg_workspace *workspace,
                                            int index, double *u, double *v, tricg_error *error);
TRICG_API void tricg_subspace_free(tricg_subspace *subspace);

/* The state of gSSY-DR(p, k), which finds the k largest triplets in a basis of p vectors. */
typedef struct tricg_learner tricg_learner;

typedef struct tricg_learner_options {
    size_t size;
    int k, p;            /* 0: chosen from the system; both are cut down to fit a small one */
    int max_cycles;      /* 0: the default */
    bool two_sided;      /* the paper's process; otherwise Golub-Kahan, on the shorter side */
    double tolerance;    /* absolute, on a triplet's error; 0: 1e-12 of the largest value */
    size_t memory_limit; /* bytes for the basis and its subspace; 0: no limit */
} tricg_learner_options;

TRICG_API tricg_code tricg_learner_create(tricg_learner **learner, const tricg_system *system,
                                          const tricg_learner_options *options, tricg_error *error);

/* Runs gSSY-DR until it has finished or the monitor, which may be NULL, stops it. Another call
 * goes on from the same step, as does the first call after a solve that used the learner. */
TRICG_API tricg_code tricg_learn(tricg_learner *learner, tricg_workspace *workspace,
                                 tricg_monitor monitor, void *context, tricg_error *error);

/* True once the k triplets have converged or the cycles have run out. */
TRICG_API bool tricg_learner_finished(const tricg_learner *learner);

/* A new subspace of the triplets that have converged so far, which may be none. It does not
 * depend on the learner, and costs about as much as ten iterations. */
TRICG_API tricg_code tricg_learner_subspace(tricg_learner *learner, tricg_subspace **subspace,
                                            tricg_error *error);

/* The bytes that it holds, and the most that a subspace taken from it will. */
TRICG_API size_t tricg_learner_bytes(const tricg_learner *learner);
TRICG_API size_t tricg_learner_subspace_bytes(const tricg_learner *learner);
TRICG_API void tricg_learner_free(tricg_learner *learner);

/* ---- A factor of K ---- */

/* What a solve refines with. The factors are the rungs of a ladder, cheapest first. */
typedef enum tricg_inverse {
    TRICG_INVERSE_TRICG = 0, /* TriCG, TriCG-DR or D-TriCG */
    TRICG_INVERSE_LDL = 1,   /* L D L', without pivoting */
    TRICG_INVERSE_LU = 2,    /* UMFPACK's, with pivoting */
} tricg_inverse;

/* The first rung that passes a probe, or else the best. Solves are refined against K itself. */
typedef struct tricg_direct tricg_direct;

typedef struct tricg_direct_info {
    size_t size;
    int64_t entries;          /* of L */
    double flops;             /* to factor */
    size_t peak_bytes, bytes; /* while factoring, and now */
    bool factored;
    double regularisation; /* what pivots were raised to, in the scaled K; 0 if none was */
    tricg_inverse rung;
    int64_t raised_pivots;
    int64_t positive, negative; /* eigenvalues of K; both 0 unless they are known */
    double contraction;         /* of an error in one step of refinement; 1 if the probe failed */
    int null_vectors;           /* that the probe found, up to 8 */
    bool single_precision;      /* only a solver makes such a factor */
} tricg_direct_info;

/* Orders K and predicts the cost. `like` may be NULL; its analysis is taken if its K has the same
 * pattern. Of the options, which may be NULL, both calls use the memory limit and `admit`. */
TRICG_API tricg_code tricg_direct_create(tricg_direct **direct, const tricg_system *system,
                                         const tricg_direct *like,
                                         const tricg_system_options *options, tricg_error *error);

/* Needed once, before it is shared or used. After a failure it may be tried again. */
TRICG_API tricg_code tricg_direct_factor(tricg_direct *direct, const tricg_system_options *options,
                                         tricg_error *error);
TRICG_API void tricg_direct_describe(const tricg_direct *direct, tricg_direct_info *info);
TRICG_API void tricg_direct_free(tricg_direct *direct);

/* ---- Saving ---- */

/* An image is a run of bytes from which any later release restores the object. Restoring checks its
 * structure, but only a checksum of the caller's can show that a value has changed. These move
 * exactly `count` bytes, or return false. */
typedef bool (*tricg_writer)(void *context, const void *bytes, size_t count);
typedef bool (*tricg_reader)(void *context, void *bytes, size_t count);

/* Saves a system without its factors, but with their orderings if it is factored. `bytes` is the
 * length of the image. */
TRICG_API tricg_code tricg_system_save(const tricg_system *system, tricg_writer write,
                                       void *context, tricg_error *error);
TRICG_API tricg_code tricg_system_restore(tricg_system **system, tricg_reader read, void *context,
                                          size_t bytes, const tricg_system_options *options,
                                          tricg_error *error);

/* `system` must be factored, and be the one that the subspace was learnt on, or be restored from
 * an image that was taken after that one was factored. */
TRICG_API tricg_code tricg_subspace_save(const tricg_subspace *subspace, tricg_writer write,
                                         void *context, tricg_error *error);
TRICG_API tricg_code tricg_subspace_restore(tricg_subspace **subspace, const tricg_system *system,
                                            tricg_reader read, void *context, size_t bytes,
                                            tricg_error *error);

/* ---- History ---- */

/* The last `window` solutions of one sequence, from which the next solve takes its start. */
typedef struct tricg_history tricg_history;

#define TRICG_HISTORY_MAX 200

TRICG_API tricg_code tricg_history_create(tricg_history **history, const tricg_system *system,
                                          int window, tricg_error *error);

/* Fills an empty history with the solutions of one of the same window, from the version before. It
 * costs a product with K for each. */
TRICG_API tricg_code tricg_history_carry(tricg_history *fresh, const tricg_history *old,
                                         tricg_workspace *workspace, tricg_error *error);

/* The bytes that it holds once full. */
TRICG_API size_t tricg_history_bytes(const tricg_history *history);
TRICG_API void tricg_history_free(tricg_history *history);

/* ---- Solving ---- */

#define TRICG_DEFAULT_MAX_ITERATIONS 100000

typedef enum tricg_criterion {
    TRICG_CRITERION_FIELDS = 0,   /* the residual, each row, and the error of each block */
    TRICG_CRITERION_RESIDUAL = 1, /* residual <= atol + rtol |f| alone */
} tricg_criterion;

/* The method follows from the request: a learner gives TriCG-DR, a subspace D-TriCG, a factor of K
 * iterative refinement, and none of them TriCG. A Krylov method is one-sided unless two_sided is
 * set, here or in the learner. */
/* NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): the order of fields is released */
typedef struct tricg_request {
    size_t size;
    const double *b, *c;    /* m and n values; NULL is zero */
    double *x, *y;          /* m and n values; they may be the same arrays as b and c */
    bool use_guess;         /* start from x and y */
    bool two_sided;         /* iterate as in the paper */
    double rtol, atol;      /* a residual within atol is converged, whatever the criterion */
    int64_t max_iterations; /* 0: TRICG_DEFAULT_MAX_ITERATIONS */
    double timeout;         /* seconds; 0: none */
    tricg_learner *learner; /* one that has taken no step yet */
    const tricg_subspace *subspace;
    tricg_history *history; /* gives the start, and takes the solution if it converged */
    tricg_monitor monitor;
    void *context;
    const tricg_direct *direct; /* in place of a learner or a subspace */
    tricg_criterion criterion;
    int64_t expect_solves; /* for a solver: with this K, from this one on; 0: unknown */
} tricg_request;

typedef enum tricg_status {
    TRICG_CONVERGED = 0,
    TRICG_ITERATION_LIMIT = 1,
    TRICG_DEADLINE = 2,
    TRICG_STAGNATED = 3,    /* refinement has stopped gaining */
    TRICG_CANCELLED = 4,    /* by the monitor */
    TRICG_INCONSISTENT = 5, /* K has a null vector, and f is not in its range */
} tricg_status;

typedef struct tricg_result {
    size_t size;
    tricg_status status;
    int deflation;            /* triplets projected out */
    int64_t iterations;       /* Krylov steps: one product with A and one with A' */
    double residual;          /* recomputed from x and y with the caller's matrices */
    double relative_residual; /* residual / |f|; 0 when f is zero */
    double seconds;
    double rhs_norm;         /* |f|, in the same norm */
    double backward_error;   /* the largest |f - K z| of a row, over the size of that row's terms */
    double x_error, y_error; /* estimates, relative to each block, in the caller's 2-norm */
    double unshifted_residual; /* against K without its shifts */
    const char *method;        /* "tricg-dr", "d-tricg", "tricg" or "direct"; never to be freed */
    tricg_weight weight;       /* TRICG_WEIGHT_NONE for a direct solve */
    tricg_inverse inverse;
    bool diagonal_norm;      /* M and N are not factored, so H has just their diagonals */
    bool measured;           /* the error estimates are a correction's sizes, and not bounds */
    bool singular;           /* K has a null vector outside the multipliers' block: warn the user */
    char notice[TRICG_TEXT]; /* why a factor took over, or the general route; or empty */
} tricg_result;

/* TRICG_OK means that x, y and result hold the best iterate, converged or not. After an error,
 * x and y are unchanged. */
TRICG_API tricg_code tricg_solve(const tricg_system *system, tricg_workspace *workspace,
                                 const tricg_request *request, tricg_result *result,
                                 tricg_error *error);

#define TRICG_BATCH_MAX 8

/* Called once for each request of a batch, as soon as it has ended. `result` is NULL if the request
 * was refused, and `error` otherwise. From then on the batch does not touch the request's data. */
typedef void (*tricg_done)(void *context, int index, const tricg_result *result,
                           const tricg_error *error);

/* Solves up to TRICG_BATCH_MAX requests in step, reading the factors, A and the subspace once for
 * all of them. They must have the same subspace or factor, no learner, and no history in common.
 * After an error `done` has not been called. */
TRICG_API tricg_code tricg_solve_batch(const tricg_system *system, tricg_workspace *workspace,
                                       const tricg_request *const *requests, int count,
                                       tricg_done done, void *context, tricg_error *error);

/* ---- Solvers ---- */

/* The policy for a sequence of solves: which weight, when to learn, when to factor K, and the
 * history. */
typedef struct tricg_solver tricg_solver;

typedef enum tricg_method {
    TRICG_METHOD_DEFLATED = 0, /* TriCG-DR, and then D-TriCG */
    TRICG_METHOD_TRICG = 1,    /* as published */
    TRICG_METHOD_DIRECT = 2,
    TRICG_METHOD_AUTO = 3,    /* the cheapest way; for products, it only learns later */
    TRICG_METHOD_DEFAULT = 4, /* DEFLATED, or a factor where that cannot apply or does not end */
} tricg_method;

typedef struct tricg_solver_options {
    size_t size;
    tricg_method method;
    int history; /* earlier solutions to start from; 0 means 20, and a negative number none */
    bool no_learning;
    const tricg_learner_options *learning; /* may be NULL */
    size_t memory_limit; /* bytes for each of the factor, a weight and learning; 0: no limit */
    tricg_pool *pool;    /* may be NULL */

    /* The solver of the version before, or NULL. Its choice, its analysis of K and its history
     * carry over. Its system must still be there, unless both are of products. */
    tricg_solver *previous;

    bool start_direct; /* `auto` chose the factor on an earlier run */
    bool shared;       /* by threads, through tricg_solver_serve */
} tricg_solver_options;

/* Factors M and N, unless the method is DIRECT or AUTO: then the first solve that needs them does.
 * The system must outlive the solver. NULL options mean TRICG_METHOD_DEFAULT. */
TRICG_API tricg_code tricg_solver_create(tricg_solver **solver, tricg_system *system,
                                         const tricg_solver_options *options, tricg_error *error);

/* As tricg_solve, for a request with no learner, subspace or factor. Its monitor is also called
 * while the solver learns or factors K, and can stop those, as its timeout does. */
TRICG_API tricg_code tricg_solver_solve(tricg_solver *solver, const tricg_request *request,
                                        tricg_result *result, tricg_error *error);

TRICG_API void tricg_solver_free(tricg_solver *solver);

typedef struct tricg_solver_info {
    size_t size;
    size_t bytes, factor_bytes; /* that it has made, and those of them that can be dropped */
    int64_t solves;
    const tricg_subspace *subspace; /* its own, or NULL; see tricg_solver_use_subspace */
    bool direct;                    /* `auto` uses the factor of K */
    tricg_weight weight;            /* or else iterates under this */
    bool analysed, factored, factoring;
    int64_t factor_entries;
    double flops;
    char reason[TRICG_TEXT];  /* for that choice; empty until `auto` is used */
    char advice[TRICG_TEXT];  /* if `auto` would clearly have been faster than `deflated` */
    tricg_direct_info factor; /* once it is `analysed` */
    char notice[TRICG_TEXT];  /* why TRICG_METHOD_DEFAULT uses a factor; empty if it iterates */

    /* Of learning on the system as it was loaded, and not under a weight that `auto` chose: */
    size_t learning_bytes;                          /* a part of `bytes` */
    size_t idle_learner_bytes, idle_subspace_bytes; /* that dropping each would free at once */
    int64_t learning_epoch;                         /* how often all of it has been dropped */
    bool has_subspace;
} tricg_solver_info;

TRICG_API void tricg_solver_describe(tricg_solver *solver, tricg_solver_info *info);

/* Gives back the memory of the factor of K, while no call is running. */
TRICG_API void tricg_solver_drop_factor(tricg_solver *solver);

/* For a server, whose threads bring their own workspaces, and whose requests bring their histories.
 * Requests that bring no learner or subspace get the solver's own subspace, if it has one. */
typedef struct tricg_call {
    size_t size;
    tricg_method method;
    tricg_workspace *workspace;
    tricg_done done;
    void *context;

    /* Either may be NULL. The first is asked for more bytes, which are held until the second says
     * that the solver's description has changed. `optional` ones should displace nothing. */
    bool (*admit)(void *context, size_t bytes, const char *what, bool optional);
    void (*changed)(void *context);

    /* Options for a learner, or NULL. With them a lone request starts the solver's own learning, if
     * tricg_solver_wants_learning and none has begun, and leaves the rest to tricg_solver_learn.
     * A call with options of an earlier epoch than the solver's learns nothing. */
    const tricg_learner_options *learning;
    int64_t learning_epoch;

    /* May be NULL. Gets each subspace before any other solve can use it, or else the error that
     * has stopped the learning. Both pointers last only until it returns. */
    void (*learnt)(void *context, const tricg_subspace *subspace, bool finished,
                   const tricg_error *error);

    /* May be NULL. tricg_solver_learn then learns nothing, but takes over the subspace that this
     * returns, if any, and shows it to `learnt`. *finished is to be as it was when that was saved.
     */
    tricg_subspace *(*restore)(void *context, bool *finished);
} tricg_call;

/* As tricg_solve_batch. Any number of threads may serve one shared solver. */
TRICG_API tricg_code tricg_solver_serve(tricg_solver *solver, const tricg_call *call,
                                        const tricg_request *const *requests, int count,
                                        tricg_error *error);

/* Makes the factor of K ahead of the solves, for which the call needs no method and no `done`. The
 * monitor, which may be NULL, gets the call's context. */
TRICG_API tricg_code tricg_solver_factor(tricg_solver *solver, const tricg_call *call,
                                         tricg_monitor monitor, tricg_error *error);

/* Whether such a server should now learn a subspace for solves by that method. */
TRICG_API bool tricg_solver_wants_learning(tricg_solver *solver, tricg_method method);

/* Learns on the system as it was loaded, from where the solver left off, until that is finished or
 * the monitor stops it. Later solves use what has converged. The call and the monitor are as for
 * tricg_solver_factor; without `learning`, a new learner has the solver's options. TRICG_STOPPED
 * means that another call has the learner, or that the call's epoch has passed. */
TRICG_API tricg_code tricg_solver_learn(tricg_solver *solver, const tricg_call *call,
                                        tricg_monitor monitor, tricg_error *error);

typedef void (*tricg_subspace_user)(void *context, const tricg_subspace *subspace);

/* Calls `user` with the subspace of the system as it was loaded, or returns false if there is none.
 * It lasts until `user` returns, whereas the pointer in the solver's description ends when
 * tricg_solver_learn replaces the subspace or it is dropped. */
TRICG_API bool tricg_solver_use_subspace(tricg_solver *solver, tricg_subspace_user user,
                                         void *context);

typedef enum tricg_drop {
    TRICG_DROP_LEARNER = 0, /* unless a call has it */
    TRICG_DROP_SUBSPACE = 1,
    TRICG_DROP_ALL = 2, /* also what running calls are learning; this starts a new epoch */
} tricg_drop;

/* At any time, for the system as it was loaded. Running calls keep what they use until they end. */
TRICG_API void tricg_solver_drop_learning(tricg_solver *solver, tricg_drop what);

#ifdef __cplusplus
}
#endif

#endif
