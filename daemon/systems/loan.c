#include "systems/loan.h"

#include "base/log.h"
#include "base/process.h"

static const double RETRY_SECONDS = 5;

loan_t loan_begin(const entry_t *entry, ledger_t *ledger, size_t available)
{
    learning_t *learning = entry->learning;
    loan_t loan = {
        entry,
        hold(learning),
        .options = learner_options(&learning->options, available),
        .learner = learning->learner,
        .learner_memory = learning->learner ? charge_take(&learning->learner_memory)
                                            : charge_on(ledger, USE_SUBSPACES),
        .finished = learning->state == LEARNING_READY,
    };
    learning->learner = NULL;
    learning->lent = true;
    learning->state = learning->state == LEARNING_NONE ? LEARNING_BEGUN : learning->state;
    return loan;
}

static summary_t summarise(const snapshot_t *snapshot, bool finished)
{
    const tricg_subspace_info *info = &snapshot->info;
    return (summary_t){info->triplets, info->used, info->k, info->p, info->cycles, finished};
}

static void note_saving(const loan_t *loan)
{
    learning_t *learning = loan->learning;
    if (loan->unsaved.code && !learning->unsaved.code) {
        log_error("%s: %s; it is in use, but would not outlive a restart", loan->entry->title,
                  loan->unsaved.message);
    } else if (!loan->unsaved.code && learning->unsaved.code) {
        log_info("the subspace of %s is now saved", loan->entry->title);
    }
    learning->summary = summarise(learning->snapshot, loan->finished);
    learning->unsaved = loan->unsaved;
    learning->saved = loan->entry->store && !loan->unsaved.code;
}

/* With nothing to show, the next solve tries again. */
static void note_learning(loan_t *loan)
{
    learning_t *learning = loan->learning;
    if (loan->learner && !loan->finished && !loan->error.code) {
        learning->learner = loan->learner;
        learning->learner_memory = charge_take(&loan->learner_memory);
        loan->learner = NULL;
        return;
    }
    if (loan->error.code) {
        log_warning("cannot learn on %s: %s", loan->entry->title, loan->error.message);
    } else if (loan->learner) {
        log_info("learnt %d triplets of %s in %d cycles; solves use %d", learning->summary.triplets,
                 loan->entry->title, learning->summary.cycles, learning->summary.used);
    }
    bool short_of_memory = loan->error.code == PROTO_NO_MEMORY || loan->error.code == PROTO_BUSY;
    learning->state = !learning->snapshot ? LEARNING_NONE
                      : short_of_memory   ? LEARNING_BEGUN
                                          : LEARNING_READY;
}

void loan_end(loan_t *loan)
{
    learning_t *learning = loan->learning;
    if (!learning) {
        return;
    }
    learning->lent = false;
    learning->borrower = NULL;
    if (loan->fresh) {
        release(learning->snapshot);
        learning->snapshot = loan->fresh;
    }
    if (loan->tried_saving) {
        note_saving(loan);
    }
    if (!loan->tried_reading) {
        note_learning(loan);
    } else if (loan->missing) {
        learning_recall(learning, NULL);
    } else {
        learning->saved_bytes = loan->saved_bytes;
    }
    learning->retry_at =
        loan->error.code || loan->unsaved.code ? process_seconds() + RETRY_SECONDS : 0;
    tricg_learner_free(loan->learner);
    charge_set(&loan->learner_memory, 0);
    release(learning);
}

static bool reserve(loan_t *loan, const job_t *job, charge_t *charge, size_t bytes,
                    const char *what)
{
    return (loan->asked_for ? job_reserve : job_reserve_optional)(job, charge, bytes, what,
                                                                  &loan->error);
}

/* A learner touches its memory only as it runs, so it can be charged after it is made. */
bool loan_make_learner(loan_t *loan, const job_t *job, const tricg_system *system)
{
    tricg_error cause;
    if (!loan->learner &&
        !(library_succeeded(tricg_learner_create(&loan->learner, system, &loan->options, &cause),
                            &cause, &loan->error) &&
          reserve(loan, job, &loan->learner_memory, tricg_learner_bytes(loan->learner),
                  "learning"))) {
        tricg_learner_free(loan->learner);
        loan->learner = NULL;
    }
    return loan->learner != NULL;
}

static bool keep_fresh(loan_t *loan, tricg_subspace *subspace, charge_t memory)
{
    loan->fresh = snapshot_create(subspace, memory);
    return loan->fresh ||
           proto_fail(&loan->error, PROTO_NO_MEMORY, "out of memory for the subspace");
}

void loan_conclude(loan_t *loan, const job_t *job)
{
    charge_t memory = charge_on(loan->learner_memory.ledger, USE_SUBSPACES);
    const snapshot_t *published = loan->learning->snapshot;
    tricg_subspace *subspace;
    tricg_error cause;
    if (!reserve(loan, job, &memory, tricg_learner_subspace_bytes(loan->learner), "the subspace") ||
        !library_succeeded(tricg_learner_subspace(loan->learner, &subspace, &cause), &cause,
                           &loan->error)) {
        charge_set(&memory, 0);
    } else if (keep_fresh(loan, subspace, memory)) {
        loan->finished = tricg_learner_finished(loan->learner);
        if (published && published->info.triplets > loan->fresh->info.triplets) {
            release(loan->fresh); /* learning began again, and did not get as far */
            loan->fresh = NULL;
        }
        loan_save(loan);
    }
}

void loan_save(loan_t *loan)
{
    learning_t *learning = loan->learning;
    const snapshot_t *best = loan->fresh ? loan->fresh : learning->snapshot;
    summary_t learnt = summarise(best, loan->finished);
    loan->tried_saving = true;
    store_save_subspace(loan->entry->store, &learning->label, &learnt, best->subspace,
                        &learning->abandoned, &loan->unsaved);
}

typedef struct reading {
    loan_t *loan;
    const job_t *job;
    charge_t memory;
} reading_t;

static bool admit(void *context, size_t bytes, const char *what)
{
    reading_t *reading = context;
    reading->loan->saved_bytes = bytes;
    return reserve(reading->loan, reading->job, &reading->memory, bytes, what);
}

void loan_read(loan_t *loan, const job_t *job, const tricg_system *system)
{
    reading_t reading = {loan, job, charge_on(loan->learner_memory.ledger, USE_SUBSPACES)};
    tricg_system_options options = {sizeof options, .admit = admit, .context = &reading};
    tricg_subspace *subspace;
    proto_error error;
    file_status_t found = store_read_subspace(loan->entry->store, &loan->learning->label, &options,
                                              system, &subspace, &loan->finished, &error);
    loan->tried_reading = true;
    loan->missing = found == FILE_MISSING || found == FILE_BAD;
    if (found == FILE_GOOD) {
        keep_fresh(loan, subspace, charge_take(&reading.memory));
    } else if (!loan->missing && !loan->error.code) {
        loan->error = error;
    }
    charge_set(&reading.memory, 0);
}
