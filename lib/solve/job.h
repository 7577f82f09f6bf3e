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
#include "solve/pass.h"
#include "solve/verdict.h"

/* What the jobs of one call share. */
typedef struct tcg_shared {
    tcg_inverse inverse;
    bool is_batch;   /* so one job's answer may overwrite another's f */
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

    const double *f;
    double *own_f;       /* unless the caller's will do */
    double *iterates[2]; /* z and best_z are each one of these, and perhaps the same */
    double *z;
    double *tail;           /* of z; not to be read until it is `cleared` */
    bool cleared, has_tail; /* the second, beyond its prescribed rows */
    double *raw; /* the residual without the tail or any null vectors, if those are there */
    tcg_pass pass;
    double null_parts[TCG_MOST_NULL_VECTORS]; /* of r */
    tcg_assessment now;

    double *best_z;
    tcg_assessment best;
    bool now_is_best;

    bool has_guessed; /* so even the first correction may be small */
    bool is_waiting;  /* for a correction */
    int corrections;
    bool has_stepped;    /* far along a null vector, in the last of those */
    int restarts;        /* for that reason */
    tcg_assessment mark; /* each measure as of when it last fell to half */
} tcg_job;

/* Lays out the arrays of a job whose request has been filled in. */
void tcg_job_take(tcg_job *job, tcg_arena *arena, const tcg_matrix *K);

/* Sets the goal, the limits and the first iterate. */
tricg_code tcg_job_begin(const tcg_shared *shared, tcg_job *job, tricg_error *error);

/* Asks for a correction, unless the job has ended (false). Its lane must then be advanced. */
bool tcg_job_go_on(const tcg_shared *shared, tcg_job *job);

/* Takes the corrections of jobs whose lanes are done, and judges them. */
void tcg_jobs_correct(const tcg_shared *shared, tcg_job *const *jobs, int count);

/* Hands over the best iterate of a job that has just ended. */
tricg_result tcg_job_end(const tcg_shared *shared, tcg_job *job);

/* ---- Their common steps ---- */

/* Points z to an array that the best iterate is not in, and returns the one that it was in. */
const double *tcg_move_on(tcg_job *job);

/* z, with its tail cleared for use if it may have one. */
tcg_doubled tcg_with_tail(const tcg_matrix *K, tcg_job *job);

/* Solves the prescribed rows of z, and judges it. */
void tcg_assess(const tcg_shared *shared, tcg_job *job);

/* The same in steps, with job->pass to be run after the first. Any but a whole pass is for a z that
 * is zero apart from its prescribed rows, and one for the norms leaves the penalties out too. */
void tcg_plan_pass(const tcg_shared *shared, tcg_job *job, tcg_pass_kind kind);
void tcg_weigh_residual(const tcg_shared *shared, tcg_job *job);
void tcg_reach_verdict(const tcg_shared *shared, tcg_job *job);

void tcg_return_to_best(const tcg_shared *shared, tcg_job *job);

/* Whether H is diagonal, so that the norm needs no factor. */
bool tcg_has_diagonal_norm(const tcg_matrix *K);

/* In the inverse of H, or of its diagonals. */
double tcg_residual_norm(const tcg_shared *shared, const double *r);

#endif
