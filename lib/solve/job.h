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
#include "solve/assess.h"

/* What the jobs of one call share. */
typedef struct tcg_shared {
    tcg_whitened W;
    tcg_assessor assessor;
    tcg_tricg_work two_sided; /* also scratch for everything between two rounds */
    tcg_triplets triplets;    /* for one-sided rounds */
    double *direct_scratch;
} tcg_shared;

/* A plain z, with its whitened residual. */
typedef struct tcg_iterate {
    double *z, *r;
    double null_part[TCG_MOST_NULL_VECTORS];
    tcg_verdict verdict;
} tcg_iterate;

typedef struct tcg_job {
    tricg_request request;
    tcg_control control;
    double started;
    tcg_goal goal;

    tcg_iterate now;
    tcg_iterate best;            /* without its r */
    double *dz;                  /* a round's whitened solution */
    double *whole_y, whole_unit; /* their sum, and its scale, for the history */

    int rounds;
    int failures;     /* rounds since a measure of the residual last fell to half of its mark */
    tcg_verdict mark; /* each measure as of then */
    double gain;      /* of the last round, in the worst row */
    bool flat;        /* a round has run into a null vector that the system does not know */
    bool two_sided;   /* the form of the next round */
    bool recalled;    /* the history gave the start */
    tcg_cg cg;
} tcg_job;

/* Lays out the arrays of a job whose request has been filled in. */
void tcg_job_take(tcg_job *job, tcg_arena *arena, const tcg_operator *op, int triplets);

/* Sets the goal, the limits and the first iterate. */
tricg_code tcg_job_begin(const tcg_shared *shared, tcg_job *job, tricg_error *error);

/* Runs rounds until the job has ended (false) or one is waiting (true), in job->cg or for the
 * factor. The caller runs that until it is done, perhaps beside others, and comes back through
 * tcg_job_resume. */
bool tcg_job_advance(tcg_shared *shared, tcg_job *job);
bool tcg_job_resume(tcg_shared *shared, tcg_job *job);

/* Hands over the best iterate of a job that has ended. */
tricg_result tcg_job_end(const tcg_shared *shared, tcg_job *job);

/* A copy of the iterate in shared->two_sided.w, for the caller to correct. */
tcg_iterate tcg_job_candidate(const tcg_shared *shared, const tcg_job *job);

/* Assesses a candidate, and keeps it if it is the best yet. The second makes it from dz too. */
void tcg_job_consider(const tcg_shared *shared, tcg_job *job, tcg_iterate *candidate);
tcg_iterate tcg_job_try(const tcg_shared *shared, tcg_job *job, const double *dz);

/* Ends a round by going on from that. A round that was `cut_short` by design is no failure. */
void tcg_job_accept(const tcg_shared *shared, tcg_job *job, const tcg_iterate *candidate,
                    bool cut_short);

bool tcg_job_has_ended(const tcg_job *job);

/* A round with a factor of K. If its beginning is true, job->dz waits to be solved for in place. */
bool tcg_begin_direct_round(const tcg_shared *shared, tcg_job *job);
void tcg_end_direct_round(const tcg_shared *shared, tcg_job *job);

/* Whether another such round would still gain digits cheaply. */
bool tcg_is_worth_polishing(const tcg_job *job);

#endif
