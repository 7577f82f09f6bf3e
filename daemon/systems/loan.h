/* A system's learner while a job has it, and what the job brings back. */
#ifndef DAEMON_LOAN_H
#define DAEMON_LOAN_H

#include "systems/entry.h"
#include "work/worker.h"

typedef struct loan {
    const entry_t *entry;
    learning_t *learning; /* NULL if there is no loan */
    bool asked_for;       /* so it waits for memory, which otherwise it does without */
    tricg_learner_options options;
    tricg_learner *learner;
    charge_t learner_memory;

    snapshot_t *fresh; /* to be published */
    bool finished;
    proto_error error; /* why learning cannot go on */
    bool tried_saving, tried_reading, missing;
    size_t saved_bytes;
    proto_error unsaved;
} loan_t;

/* ---- On the loop; the job holds the entry ---- */

loan_t loan_begin(const entry_t *entry, ledger_t *ledger, size_t available);
void loan_end(loan_t *loan);

/* ---- On the worker ---- */

/* Makes the learner if there is none yet. False if it cannot be had. */
bool loan_make_learner(loan_t *loan, const job_t *job, const tricg_system *system);

/* Takes a snapshot from the learner, and saves it. */
void loan_conclude(loan_t *loan, const job_t *job);

/* Saves the best snapshot that there is. */
void loan_save(loan_t *loan);

/* Reads the snapshot that only the state folder has. */
void loan_read(loan_t *loan, const job_t *job, const tricg_system *system);

#endif
