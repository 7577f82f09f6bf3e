/* What `load` and `update` have in common.
 *
 * Changes of one name take turns. Nothing that others can see happens before the ticket is
 * committed, and from then on nothing can cancel it. A change is saved before it is registered, and
 * registered before it is acknowledged. Solves that hold the version before finish on it.
 */
#ifndef DAEMON_CHANGE_H
#define DAEMON_CHANGE_H

#include "ops/service.h"
#include "systems/build.h"

enum { MOST_CARRIED = 4 };

typedef struct change {
    operation_t operation; /* whose entry is the existing one */
    size_t room;
    bool one_triangle;
    proto_method method; /* that the system is to have */
    char fingerprint[24];
    build_t fresh, revived; /* the request's system, and the existing one if it was evicted */

    /* The outcome. With none of these three, the existing entry will do as it is. */
    entry_t *added;
    entry_t *shared; /* a private system that is equal */
    learning_t *relearning;

    /* The histories of whoever asks for an update are carried over, as places to start from. */
    int stream_count;
    stream_t *old[MOST_CARRIED], *carried[MOST_CARRIED];
} change_t;

/* For the job's kind. */
job_t *change_claim(job_t *job);
void change_finish(job_t *job);

/* ---- On the worker; each returns false after filling the job's error ---- */

/* Makes the fresh system from the request's body, which it frees. */
bool change_import(change_t *change, const tricg_system *previous);

/* The existing system, read back if need be, though not factored; NULL if that fails. */
const tricg_system *change_current(change_t *change);

/* Keeps the existing system, which equals the fresh one, and perhaps gives it another method or
 * starts its learning afresh. */
bool change_reuse(change_t *change);

/* Sets up and saves the fresh system, to take the place of `replaced`, which may be NULL. With
 * `same_matrices` only the weight is new. */
bool change_add(change_t *change, entry_t *replaced, const proto_options *learning,
                bool same_matrices);

/* The same for a private system, unless there is an equal one to share. */
bool change_share_or_add(change_t *change, const proto_options *learning);

#endif
