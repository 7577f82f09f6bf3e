/* What `load` and `update` have in common. Changes of one name take turns. Each is saved before it
 * is registered, and registered before it is acknowledged. */
#ifndef DAEMON_CHANGE_H
#define DAEMON_CHANGE_H

#include "ops/build.h"
#include "ops/matrices.h"

typedef struct change {
    job job;
    work work;
    matrices given;
    size_t available;
    entry *existing;
    build fresh, revived; /* the request's system, and the existing one if it was evicted */

    /* The outcome. With neither `added` nor `relearning`, the existing entry will do as it is. */
    bool failed;
    proto_error error;
    entry *added;
    cache *relearning;
} change;

/* ---- On the loop ---- */

/* Queues a struct of `bytes` that starts with a change. */
bool change_queue(request *R, size_t bytes, const job_kind *kind, proto_error *error);
work *change_begin(change *C, void (*run)(work *), void (*finish)(work *));

/* Answers the request, and frees the struct. */
void change_end(change *C);

/* ---- On the worker; each returns false after filling C->error ---- */

/* Makes the fresh system from the request's body, which it frees. */
bool change_import(change *C, const tricg_system *previous);

/* The existing system, read back if need be, though not factored; NULL if that fails. */
const tricg_system *change_current(change *C);

/* Whether the request names a weight, and the existing system was loaded with another. */
bool change_has_other_weight(const change *C, const tricg_system *current);

/* Keeps the existing system, which equals the fresh one, and perhaps starts its learning afresh. */
bool change_reuse(change *C, const proto_options *learning);

/* Factors and saves the fresh system, to take the place of `replaced`, which may be NULL. */
bool change_add(change *C, const entry *replaced, const proto_options *learning);

#endif
