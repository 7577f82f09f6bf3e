/* One request on its way to an answer, by iterative refinement.
 *
 * A round solves for the true residual of z, scaled to norm one, with one Krylov method, and is
 * then judged by the new true residual. Most solves take one round. More of them give TriCG-DR its
 * second stage, carry on after a breakdown, and win back the digits that rounding took.
 */
#ifndef TCG_JOB_H
#define TCG_JOB_H

#include "krylov/cg.h"
#include "krylov/two_sided.h"
#include "system/whitened.h"

/* What the jobs of one call share. */
typedef struct tcg_shared {
    tcg_whitened W;
    tcg_tricg_work two_sided;
    tcg_triplets triplets; /* for one-sided rounds */
    double *direct_scratch;
} tcg_shared;

typedef struct tcg_job {
    tricg_request request;
    tcg_control control;
    double started;
    double f_norm, tolerance;

    double *z, *r; /* the iterate, in the caller's terms, and its whitened residual */
    double norm;   /* of r */
    double *best;
    double best_norm;
    double *dz;                  /* a round's whitened solution */
    double *whole_y, whole_unit; /* their sum, and its scale, for the history */

    int rounds;
    int failures; /* rounds since the residual last fell to half of `mark` */
    double mark;
    bool two_sided; /* the form of the next round */
    bool recalled;  /* the history gave the start */
    tcg_cg cg;
} tcg_job;

/* Lays out the arrays of a job whose request has been filled in. */
void tcg_job_take(tcg_job *job, tcg_arena *arena, const tcg_operator *op, int triplets);

/* Sets the tolerance, the limits and the first iterate. */
tricg_code tcg_job_begin(const tcg_shared *shared, tcg_job *job, tricg_error *error);

/* Runs rounds until the job has ended (false) or one is waiting in job->cg (true). The caller runs
 * that until it is done, perhaps beside others, and comes back through tcg_job_resume. */
bool tcg_job_advance(tcg_shared *shared, tcg_job *job);
bool tcg_job_resume(tcg_shared *shared, tcg_job *job);

/* Hands over the best iterate of a job that has ended. */
tricg_result tcg_job_end(const tcg_shared *shared, tcg_job *job);

/* Takes job->dz into z and judges it. A round that was `cut_short` by design is no failure. */
void tcg_job_judge(const tcg_shared *shared, tcg_job *job, bool cut_short);

/* The same for a round that has changed z itself. */
void tcg_job_assess(const tcg_shared *shared, tcg_job *job, bool cut_short);

/* Keeps z + dz if it is the best iterate yet, without going on from it. Overwrites dz and scratch.
 */
void tcg_job_consider(const tcg_shared *shared, tcg_job *job, double *dz, double *scratch);

bool tcg_job_has_ended(const tcg_job *job);

#endif
