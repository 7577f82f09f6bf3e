/* The operations. Each handler runs on the loop, and sees to it that its request is ended. */
#ifndef DAEMON_OPS_H
#define DAEMON_OPS_H

#include "net/connection.h"
#include "systems/registry.h"
#include "work/scheduler.h"

/* Called again for a request whose system had to be read back first. */
void ops_handle(request *R);

/* These return false, with the request untouched, to refuse it. */
bool op_load(request *R, proto_error *error);
bool op_update(request *R, proto_error *error);
bool op_unload(request *R, entry *E, proto_error *error);
bool op_restore(request *R, proto_error *error);
bool op_solve(request *R, entry *E, proto_error *error);
bool op_svd(request *R, entry *E, proto_error *error);

/* Ends an `svd` with what was learnt, which may be NULL. */
void triplets_answer(request *R, entry *E, snapshot *learnt);

/* Registers what the state folder holds, to be read on demand. */
bool restore_registry(struct server *owner, proto_error *error);

/* A slice of some system's unfinished learning, or NULL. With `overdue`, only one that has earned
 * the right to go before the queue. */
work *learning_claim(struct server *owner, bool overdue);

/* A zeroed struct of `bytes` that starts with a job, queued for the request. */
void *ops_queue(request *R, size_t bytes, const job_kind *kind, proto_error *error);

/* The `drop` of such a struct, if it holds nothing else while it waits. */
void ops_drop(job *J, const proto_error *why);

/* Only the system's owner and the daemon's may do what `verb` says. Any thread may ask. */
bool ops_may_change(const request *R, const entry *E, const char *verb, proto_error *error);

/* Fills *error and returns false, unless the code is TRICG_OK. */
bool ops_succeeded(tricg_code code, const tricg_error *cause, proto_error *error);

#endif
