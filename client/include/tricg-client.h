/* libtricg-client: solve [M A; A' -N][x; y] = [b; c] on a running tricgd.
 *
 * A handle serves one thread at a time. No call prints, exits, has a request run twice or waits
 * for ever on a dead daemon. Arrays stay the caller's; only tricg_client_start keeps any.
 *
 * A struct that starts with `size` may gain fields at its end, for which zero will mean "as
 * before". Set `size` to the sizeof the struct and leave unused fields zero. Enums may gain values.
 */
#ifndef TRICG_CLIENT_H
#define TRICG_CLIENT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define TRICG_CLIENT_API __attribute__((visibility("default")))

typedef struct tricg_client tricg_client;

typedef enum tricg_client_code {
    TRICG_CLIENT_OK = 0,
    TRICG_CLIENT_INVALID = 1,     /* a bad argument, option, matrix or vector */
    TRICG_CLIENT_NO_DAEMON = 2,   /* nothing answers, or the connection was lost */
    TRICG_CLIENT_NOT_FOUND = 3,   /* no system has that name */
    TRICG_CLIENT_EXISTS = 4,      /* the name holds other matrices; set "replace" */
    TRICG_CLIENT_NO_MEMORY = 5,   /* here or in the daemon */
    TRICG_CLIENT_REFUSED = 6,     /* any other refusal by the daemon */
    TRICG_CLIENT_PROTOCOL = 7,    /* the peer is not a tricgd that this library understands */
    TRICG_CLIENT_DENIED = 8,      /* the token is wrong, or the system is another user's */
    TRICG_CLIENT_INTERRUPTED = 9, /* by tricg_client_cancel or the watcher */
    TRICG_CLIENT_PENDING = 10,    /* from tricg_client_wait: the solve is still running */
    TRICG_CLIENT_CONFLICT = 11,   /* the system is not the version that this handle means */
} tricg_client_code;

/* As a system's name: the handle's private system, which no other can change and which ends with
 * the handle or its connection. Loading it again replaces it. */
#define TRICG_CLIENT_PRIVATE ""

/* A NULL url means TRICG_URL, or else the user's default socket. *client is set even when the
 * call fails, so that tricg_client_error can say why; close it in either case. */
TRICG_CLIENT_API tricg_client_code tricg_client_connect(tricg_client **client, const char *url);
TRICG_CLIENT_API void tricg_client_close(tricg_client *client);

/* Like tricg_client_connect, but leaves connecting to the first call, so that "token-file" can be
 * set before. */
TRICG_CLIENT_API tricg_client_code tricg_client_create(tricg_client **client, const char *url);

/* Checks that the daemon answers, connecting if need be. */
TRICG_CLIENT_API tricg_client_code tricg_client_ping(tricg_client *client);

/* Why the last call failed, valid until the next call. Accepts NULL. */
TRICG_CLIENT_API const char *tricg_client_error(const tricg_client *client);

/* Sets an option for the handle's later loads and solves. Names and values are those of
 * tricgctl's flags: ("rtol", "1e-10"), ("replace", "true"). A NULL value restores the default. */
TRICG_CLIENT_API tricg_client_code tricg_client_set(tricg_client *client, const char *option,
                                                    const char *value);
TRICG_CLIENT_API tricg_client_code tricg_client_set_number(tricg_client *client, const char *option,
                                                           double value);

typedef enum tricg_client_layout {
    TRICG_CLIENT_CSR = 0,      /* row: rows + 1 offsets; col: an index per entry */
    TRICG_CLIENT_CSC = 1,      /* col: cols + 1 offsets; row: an index per entry */
    TRICG_CLIENT_TRIPLETS = 2, /* row and col: an index per entry */
} tricg_client_layout;

/* Entries may come in any order; duplicates are summed. */
typedef struct tricg_client_matrix {
    size_t size;
    tricg_client_layout layout;
    int base;          /* offsets and indices count from 0 or from 1 */
    int index_bytes;   /* 4 for int32_t, 8 for int64_t */
    bool one_triangle; /* each off-diagonal entry also stands for its mirror image */
    int64_t rows, cols, entries;
    const void *row, *col;
    const double *value;
} tricg_client_matrix;

/* The usual case: compressed rows with 32-bit indices. */
static inline tricg_client_matrix tricg_client_csr(int32_t rows, int32_t cols,
                                                   const int32_t *offsets, const int32_t *col,
                                                   const double *value, int base)
{
    tricg_client_matrix X = {
        sizeof X, TRICG_CLIENT_CSR,     base,    4,   false, rows,
        cols,     offsets[rows] - base, offsets, col, value,
    };
    return X;
}

/* A NULL M or N is the identity, but with the option "zero-n" N is zero. Loading the same matrices
 * again succeeds and keeps the cache. */
TRICG_CLIENT_API tricg_client_code tricg_client_load(tricg_client *client, const char *name,
                                                     const tricg_client_matrix *A,
                                                     const tricg_client_matrix *M,
                                                     const tricg_client_matrix *N);

/* Gives a loaded system new values for the blocks that are not NULL, as its next version. If
 * another handle overwrites one of those, this one's solves fail with TRICG_CLIENT_CONFLICT. */
TRICG_CLIENT_API tricg_client_code tricg_client_update(tricg_client *client, const char *name,
                                                       const tricg_client_matrix *A,
                                                       const tricg_client_matrix *M,
                                                       const tricg_client_matrix *N);

/* The same two from the assembled K, whose blocks are found by the signs of its diagonal. */
TRICG_CLIENT_API tricg_client_code tricg_client_load_assembled(tricg_client *client,
                                                               const char *name,
                                                               const tricg_client_matrix *K);
TRICG_CLIENT_API tricg_client_code tricg_client_update_assembled(tricg_client *client,
                                                                 const char *name,
                                                                 const tricg_client_matrix *K);

/* Any of those four, with a weight too if there is one. */
typedef struct tricg_client_matrices {
    size_t size;
    const tricg_client_matrix *A, *M, *N, *K;
    const tricg_client_matrix *W; /* of N's order, or of K's to take that block from */
} tricg_client_matrices;

TRICG_CLIENT_API tricg_client_code tricg_client_load_matrices(
    tricg_client *client, const char *name, const tricg_client_matrices *matrices);
TRICG_CLIENT_API tricg_client_code tricg_client_update_matrices(
    tricg_client *client, const char *name, const tricg_client_matrices *matrices);

TRICG_CLIENT_API tricg_client_code tricg_client_unload(tricg_client *client, const char *name);

/* *json is the object that `tricgctl info --json` prints, valid until the next call. */
TRICG_CLIENT_API tricg_client_code tricg_client_info(tricg_client *client, const char *name,
                                                     const char **json);

/* The daemon's reply to the last call, if that succeeded, as JSON: an update's has the version that
 * it made. Valid until the next call; NULL if memory ran out. */
TRICG_CLIENT_API const char *tricg_client_reply(tricg_client *client);

typedef enum tricg_client_status {
    TRICG_CLIENT_CONVERGED = 0,
    TRICG_CLIENT_ITERATION_LIMIT = 1,
    TRICG_CLIENT_DEADLINE = 2,
    TRICG_CLIENT_STAGNATED = 3,
    TRICG_CLIENT_CANCELLED = 4,
    TRICG_CLIENT_INCONSISTENT = 5, /* K is singular, and f is not in its range */
} tricg_client_status;

typedef struct tricg_client_result {
    size_t size;
    tricg_client_status status;
    int deflation;      /* triplets used */
    int64_t iterations; /* one product with A and one with A' each */
    double residual;    /* |f - K z| in the inverse of diag(M, N), recomputed from x and y */
    double relative_residual;
    double seconds;  /* spent solving, in the daemon */
    char method[16]; /* "tricg-dr", "d-tricg", "tricg" or "direct" */
    int64_t version; /* of the system that was solved */

    /* From a daemon that is too old for these, the numbers are NaN and the name is empty. */
    double backward_error;   /* the largest |f - K z| of a row, over the size of that row's terms */
    double x_error, y_error; /* estimates, relative to each block, in the caller's 2-norm */
    double unshifted_residual; /* against K without its shifts */
    char weight[16];           /* "n", "diagonal", "schur", "given" or "none" */

    /* From a daemon that is too old for these, the texts are empty and the flags false. */
    char inverse[16];   /* what the solve refined with: "tricg", "ldl" or "lu" */
    bool diagonal_norm; /* M and N are not factored, so `residual` has just their diagonals */
    bool measured;      /* the error estimates are a correction's sizes, and not bounds */
    bool singular;      /* K has a null vector outside the multipliers' block: warn the user */
    char notice[400];   /* why a factor of K took over, or the general route; or empty */
} tricg_client_result;

/* b and x have m values, c and y have n; a NULL b or c is zero. TRICG_CLIENT_OK means that x and
 * y hold the best iterate: result->status says whether it converged.
 *
 * A K with interleaved blocks has no b and c of its own: use tricg_client_solve_stacked. This call
 * refuses it, unless its arrays are the halves of such whole vectors. */
TRICG_CLIENT_API tricg_client_code tricg_client_solve(tricg_client *client, const char *name,
                                                      int64_t m, int64_t n, const double *b,
                                                      const double *c, double *x, double *y,
                                                      tricg_client_result *result);

/* The same, starting from the values in x and y. */
TRICG_CLIENT_API tricg_client_code tricg_client_solve_from(tricg_client *client, const char *name,
                                                           int64_t m, int64_t n, const double *b,
                                                           const double *c, double *x, double *y,
                                                           tricg_client_result *result);

/* The same for whole vectors of m + n values, in the order and sign of an assembled K. */
TRICG_CLIENT_API tricg_client_code tricg_client_solve_stacked(tricg_client *client,
                                                              const char *name, int64_t length,
                                                              const double *f, double *z,
                                                              bool use_guess,
                                                              tricg_client_result *result);

/* Right-hand sides that do not depend on each other, which the daemon advances together, several
 * times faster than one by one. f and z hold a whole vector for each. `results` has
 * `count` elements, of which the first needs its `size`. If you do not know where K was split, give
 * its order as m, and 0 as n. */
TRICG_CLIENT_API tricg_client_code tricg_client_solve_many(tricg_client *client, const char *name,
                                                           int64_t m, int64_t n, int count,
                                                           const double *f, double *z,
                                                           tricg_client_result *results);

/* tricg_client_solve in two halves. b and c are copied; x and y must be left alone, and the handle
 * takes only wait, cancel and close, until a wait has returned something other than
 * TRICG_CLIENT_PENDING. It waits for at most `seconds`, or to the end if that is negative. */
TRICG_CLIENT_API tricg_client_code tricg_client_start(tricg_client *client, const char *name,
                                                      int64_t m, int64_t n, const double *b,
                                                      const double *c, double *x, double *y);
TRICG_CLIENT_API tricg_client_code tricg_client_wait(tricg_client *client, double seconds,
                                                     tricg_client_result *result);

/* Its arrays are the handle's, and valid until the next call. */
typedef struct tricg_client_spectrum {
    size_t size;
    int count;
    bool singular; /* under any weight but N the values are eigenvalues, and have no vectors */
    const double *values, *errors; /* `count` of each; singular values descend */
    const double *vectors;         /* NULL, or for each value u and v, in the order of K */
    int64_t length;                /* of one such pair, m + n; 0 without vectors */
    int64_t version;               /* of the system */
    char weight[16];               /* as in a result */
} tricg_client_spectrum;

/* The largest values with A v = value M u and A' u = value N v. Waits until the system has learnt
 * them, starting that if need be. They may be few or none, unless "deflate" was set to load it. */
TRICG_CLIENT_API tricg_client_code tricg_client_svd(tricg_client *client, const char *name,
                                                    bool with_vectors,
                                                    tricg_client_spectrum *spectrum);

/* Ends the call in progress, if there is one, within about half a second. Any thread or signal
 * handler may call it. The handle stays usable. A load or update that returns
 * TRICG_CLIENT_INTERRUPTED has changed nothing. */
TRICG_CLIENT_API void tricg_client_cancel(tricg_client *client);

typedef enum tricg_client_stage {
    TRICG_CLIENT_SENDING = 0,
    TRICG_CLIENT_WAITING = 1, /* for a worker, or for a daemon that is busy or restarting */
    TRICG_CLIENT_WORKING = 2,
    TRICG_CLIENT_RECEIVING = 3,
} tricg_client_stage;

typedef struct tricg_client_progress {
    size_t size;
    tricg_client_stage stage;
    int triplets;               /* converged so far, or in use */
    int64_t bytes, total_bytes; /* of a transfer */
    int64_t iterations;
    double residual; /* an estimate; 0 before the first */
} tricg_client_progress;

/* Called for each megabyte of a long transfer and about four times a second of a long wait, on the
 * thread that makes the call; after tricg_client_start, that is the library's own. It must not use
 * the handle. False cancels the call. */
typedef bool (*tricg_client_watcher)(void *context, const tricg_client_progress *progress);

TRICG_CLIENT_API void tricg_client_watch(tricg_client *client, tricg_client_watcher watcher,
                                         void *context);

#ifdef __cplusplus
}
#endif

#endif
