/* Directions that K holds too weakly for an inverse to find, or not at all.
 *
 * Each inverse reports its own. The loop keeps them out of that inverse's residuals and
 * corrections, and steps along each by v'r / v'K v itself, which twice the precision makes
 * accurate.
 *
 * Transposes here include the rows' signs, and the vectors are orthonormal in the gauge's unit^2.
 */
#ifndef TCG_NULL_H
#define TCG_NULL_H

#include "matrix/matrix.h"

enum { TCG_MOST_NULL_VECTORS = 8 };
enum { TCG_NULL_SCRATCH = 4 }; /* times K's order */

typedef enum tcg_hold_kind {
    TCG_HELD,
    TCG_FAINT,   /* multipliers that only a tiny N or a large penalty holds, below 16 eps */
    TCG_NULL,    /* to the rounding of K's entries */
    TCG_UNSOUND, /* none of those, so the inverse that found it cannot be believed */
} tcg_hold_kind;

/* What K is along one vector. */
typedef struct tcg_hold {
    tcg_hold_kind kind;
    double value;    /* v'K v; zero if no step can be taken */
    bool resolved;   /* that value stands clear of the errors in v */
    bool penalised;  /* most of it comes of penalties */
    bool cancels;    /* within M or N, as for a floating body */
    bool primal;     /* v lies outside the multipliers' block */
    double share[2]; /* of its norm, in each block */
} tcg_hold;

typedef struct tcg_null {
    int count;
    double *vectors; /* each v, followed by K v */
    tcg_hold hold[TCG_MOST_NULL_VECTORS];
    int nullity;  /* how many are null */
    bool primal;  /* one of those is */
    bool more;    /* there are too many to keep */
    bool unsound; /* one of them is */
} tcg_null;

static inline double *tcg_null_vector(const tcg_matrix *K, const tcg_null *null, int k)
{
    return null->vectors + 2 * (ptrdiff_t)k * K->order;
}

static inline size_t tcg_null_bytes(const tcg_matrix *K, const tcg_null *null)
{
    return 2 * sizeof(double) * null->count * K->order;
}

/* v'r, and v' unit^2 d. */
double tcg_signed_dot(const tcg_matrix *K, const double *v, const double *r);
double tcg_scaled_dot(const tcg_matrix *K, const double *v, const double *d);

/* ---- Finding them (classify.c) ---- */

/* |K v|, with each row divided by its size. */
double tcg_image_of(const tcg_matrix *K, const double *Kv, double *scratch);

/* Takes the vectors out of v, and scales it to norm one. False if nothing is left. */
bool tcg_null_normalize(const tcg_matrix *K, const tcg_null *null, double *v, double *scratch);

/* These take a vector that has been normalized. The second is false if memory ran out. */
tcg_hold tcg_hold_of(const tcg_matrix *K, double *v, double *scratch);
bool tcg_null_add(const tcg_matrix *K, tcg_null *null, const double *v);

/* Rotates the vectors so that K is diagonal on them, and finds out what each is. */
void tcg_null_classify(const tcg_matrix *K, tcg_null *null, double *scratch);

/* ---- Living with them (null.c) ---- */

/* Takes from r its parts along the vectors, unless K is unsymmetric. */
void tcg_null_split(const tcg_matrix *K, const tcg_null *null, double *r, double *parts);

/* Takes from d its parts along the vectors: all, or those that no step would restore. */
void tcg_null_remove(const tcg_matrix *K, const tcg_null *null, bool all, double *d);

typedef struct tcg_null_steps {
    double along[TCG_MOST_NULL_VECTORS];
    double stuck;      /* the norm of the parts of the residual that they leave */
    double omitted[2]; /* and that of the steps that faint vectors would have asked for, by block */
} tcg_null_steps;

/* The steps from z + d, given the parts of f - K z. d may be NULL; and so may f and z, to step only
 * where K is resolved and not null.
 *
 * A closed cavity may hold its mean pressure by 1e-22, and the rounding of f would then set that to
 * a million times the pressure. So along a faint or a null vector, a part of f that is only
 * rounding counts as zero. A larger one is solved for if the vector is faint, or else if it asks
 * for a step of the solution's own size, as a floating conductor does. Otherwise it is stuck. */
tcg_null_steps tcg_null_step(const tcg_matrix *K, const tcg_null *null, const double *parts,
                             const double *f, const double *z, const double *d);

/* A vector that counts as null may really be held by penalties. Then z is no solution
 * if a part of f that is well above rounding is stuck, and asks for a step that could be meant. */
bool tcg_null_is_loaded(const tcg_matrix *K, const tcg_null *null, const double *parts,
                        const double *f, const double *z);

/* Makes d a whole correction: the inverse's, apart from the vectors, and those steps.
 * Returns their norm. */
double tcg_null_complete(const tcg_matrix *K, const tcg_null *null, const double *parts,
                         const double *f, const double *z, double *d);

#endif
