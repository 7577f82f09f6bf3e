/* The inner loops of L diag(sign) L'. Those in kernels/ldl/ are compiled once for each precision
 * and instruction set, so a `void *` here points to floats or to doubles. */
#ifndef TCG_KERNELS_LDL_H
#define TCG_KERNELS_LDL_H

#include "layout/columns.h"
#include "sparse/csr.h"

typedef enum tcg_precision { TCG_SINGLE, TCG_DOUBLE } tcg_precision;

/* The values of scratch that each part of a team needs, to eliminate a front. */
enum { TCG_DENSE_BLOCK = 192, TCG_DENSE_DEPTH = 384 };
enum { TCG_DENSE_SCRATCH = TCG_DENSE_BLOCK * TCG_DENSE_DEPTH };

/* P X P', for X = diag(rows) K diag(cols). */
typedef struct tcg_scaled {
    const tcg_csr *K;
    const double *rows, *cols;
    const int32_t *order;
} tcg_scaled;

/* A supernode's own columns, and its update to the rows below them. Both are column-major. */
typedef struct tcg_front {
    int supernode, width, height;
    void *columns, *update, *scratch;
    const int32_t *position; /* of each row of K in the front; -1 if it has none */
} tcg_front;

static inline int tcg_stride_of_columns(int height)
{
    return tcg_padded(height + TCG_PADDING - 1);
}

/* A child's update, and the position of each of its rows in the parent's front. */
typedef struct tcg_child {
    const void *update;
    const int32_t *position;
    int rows;
} tcg_child;

typedef struct tcg_ldl_kernels {
    size_t size;         /* of a value */
    double raised_pivot; /* the most that a pivot is raised to */

    /* A front goes through these in turn, with its children added to the columns before it is
     * eliminated, and to the update afterwards. */
    void (*assemble)(const tcg_front *front, const tcg_scaled *X, const tcg_supernodes *S);
    void (*add_child)(const tcg_team *team, const tcg_front *front, const tcg_child *child,
                      bool to_update);

    /* L->sign comes as the one that each pivot should get if it must be raised. Returns how many
     * were, or -1 if one is not finite. */
    int (*eliminate)(const tcg_team *team, const tcg_front *front, const tcg_columns *L);

    /* v = inv(K) v, for up to TCG_MAX_LANES vectors, with that many values of scratch. */
    void (*solve)(const tcg_team *team, const tcg_columns *L, const tcg_scaled *X, int count,
                  double *const *vectors, void *scratch);
    size_t (*scratch)(const tcg_columns *L, int count);
} tcg_ldl_kernels;

#endif
