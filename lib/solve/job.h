/* One request on its way to an answer. This is the loop that every method runs in:
 *
 *     z = the guess, or the history's
 *     until the verdict is final:
 *         r = f - K z
 *         z += inverse(r)
 *
 * It is cut where it waits for the inverse, so that the jobs of a batch can wait together.
 */
#ifndef TCG_JOB_H
#define TCG_JOB_H

#include "inverse/inverse.h"
#include "solve/verdict.h"

/* What the jobs of one call share. */
typedef struct tcg_shared {
    tcg_inverse inverse;
    double *raw;     /* the residual of the z last assessed, without its tail */
    double *scratch; /* four times K's order for products, and otherwise once */
} tcg_shared;

typedef struct tcg_assessment {
    tcg_evidence evidence;
    tcg_verdict verdict;
    bool exact; /* whether `residual` is, or `left` stands in for it */
} tcg_assessment;

typedef struct tcg_job {
    tricg_request request;
    tcg_control control;
    tcg_goal goal;
    double started;
    tcg_lane lane; /* whose vector has r */

    double *f, *z;
    double *tail; /* of z, if it `has_tail` */
    bool has_tail;
    double null_parts[TCG_MOST_NULL_VECTORS]; /* of r */
    tcg_assessment now;

    double *best_z;
    tcg_assessment best;
    bool now_is_best;

    bool has_guessed; /* so even the first correction may be small */
    bool is_waiting;  /* for a correction */
    int corrections;
    tcg_assessment mark; /* each measure as of when it last fell to half */
} tcg_job;

/* Lays out the arrays of a job whose request has been filled in. */
void tcg_job_take(tcg_job *job, tcg_arena *arena, const tcg_matrix *K);

/* Sets the goal, the limits and the first iterate. */
tricg_code tcg_job_begin(const tcg_shared *shared, tcg_job *job, tricg_error *error);

/* Refines until the job has ended (false), or its lane must be advanced (true). Once that is done,
 * the caller comes back. */
bool tcg_job_run(const tcg_shared *shared, tcg_job *job);

/* Hands over the best iterate of a job that has just ended. */
tricg_result tcg_job_end(const tcg_shared *shared, tcg_job *job);

/* ---- Their common steps ---- */

/* Solves the prescribed rows of z, with or without the `penalties`, and judges it. `correction` is
 * the one that measured its error, or NULL. */
void tcg_assess(const tcg_shared *shared, tcg_job *job, bool penalties,
                const tcg_sizes *correction);

/* The part of that which follows the residual, and then the part which follows the norms. */
void tcg_weigh_residual(const tcg_shared *shared, tcg_job *job, bool differs);
void tcg_reach_verdict(const tcg_shared *shared, tcg_job *job);

void tcg_return_to_best(const tcg_shared *shared, tcg_job *job);

/* Whether H is diagonal, so that the norm needs no factor. */
bool tcg_has_diagonal_norm(const tcg_matrix *K);

/* In the inverse of H, or of its diagonals. */
double tcg_residual_norm(const tcg_shared *shared, const double *r);

#endif
