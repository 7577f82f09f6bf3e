/* A job that has the solver learn, with the memory and the state folder that this needs.
 *
 * A subspace is saved before any solve can use it, so whatever a client has seen outlives a crash.
 */
#ifndef DAEMON_LEARNING_CALL_H
#define DAEMON_LEARNING_CALL_H

#include "systems/entry.h"
#include "work/worker.h"

typedef struct learning_call {
    entry_t *entry;
    learning_t *learning; /* NULL if there is no call */
    const job_t *job;
    tricg_learner_options options;
    int64_t epoch;
    bool reads;     /* the subspace that only the state folder has */
    bool asked_for; /* so it waits for memory, which otherwise it does without */

    /* The worker's: */
    const tricg_system *system;
    charge_t memory; /* admitted, and not yet in the solver's description */

    /* What it brings back: */
    summary_t summary;
    size_t bytes;
    bool has_subspace, missing;
    proto_error error, unsaved; /* why it cannot go on, and why it could not save */
} learning_call_t;

/* ---- On the loop; the job holds the entry ---- */

learning_call_t learning_call_begin(entry_t *entry, const job_t *job, ledger_t *ledger,
                                    size_t available);
void learning_call_end(learning_call_t *call);

/* ---- On the worker ---- */

/* Does what is next: reading, saving again after a failure, or learning until the monitor stops it.
 * The monitor's context is the call. */
void learning_call_run(learning_call_t *call, tricg_monitor monitor);

/* Reads for a solver that the entry may not have yet. */
void learning_call_read(learning_call_t *call, tricg_solver *solver, const tricg_system *system);

/* As `learnt` of a tricg_call. */
void learning_call_keep(void *context, const tricg_subspace *subspace, bool finished,
                        const tricg_error *error);

#endif
