/* Writing an entry's system to the state folder, on a worker. */
#ifndef DAEMON_SAVING_H
#define DAEMON_SAVING_H

#include "systems/entry.h"
#include "work/worker.h"

/* Saves the system with that learning and method, commits the job, and gives the entry the method.
 * `ended` is the learning whose subspace goes with the old file, or NULL. */
bool saving_commit(entry_t *entry, const tricg_system *system, const learning_t *learning,
                   proto_method method, learning_t *ended, job_t *job);

/* A subspace is valid only with an image that was taken after M and N were factored, so the system
 * is first saved again if need be. Does nothing once the learning is abandoned. */
void saving_add_subspace(entry_t *entry, learning_t *learning, const summary_t *summary,
                         const tricg_subspace *subspace, proto_error *error);

#endif
