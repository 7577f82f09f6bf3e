/* A system on its way into memory, on a worker, with the charge that grows as it does. */
#ifndef DAEMON_BUILD_H
#define DAEMON_BUILD_H

#include "ops/ops.h"

typedef struct build {
    struct server *server;
    const work *work;
    charge memory;
    proto_error refusal; /* by the memory limit */

    tricg_system *system;
    tricg_solver *solver;
    snapshot *snapshot; /* that was read with it */
    bool finished;      /* learning that */
    bool lost;          /* the system's file is gone, or has been set aside */
} build;

build build_begin(struct server *owner, const work *running, memory_use use);

/* For libtricg's calls, while the build stays where it is. */
tricg_system_options build_options(build *B);

/* ops_succeeded, but with the daemon's own figures if the memory limit was the cause. */
bool build_succeeded(const build *B, tricg_code code, const tricg_error *cause, proto_error *error);

bool build_factor(build *B, proto_error *error);

/* For the system that the entry is to get. `previous` may be NULL. */
bool build_solver(build *B, const entry *E, tricg_solver *previous, proto_error *error);

/* An evicted entry comes back in three steps: its matrices; the factors and the subspace; and then,
 * on the loop, the handing over. That last step also unregisters an entry that is lost. */
bool build_read(build *B, const entry *E, proto_error *error);
bool build_revive(build *B, const entry *E, proto_error *error);
void build_hand_over(build *B, entry *E);

/* Frees what has not been taken. */
void build_end(build *B);

#endif
