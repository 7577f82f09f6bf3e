/* A system on its way into memory, with the charge that grows as it does. Failures go to the job's
 * error. */
#ifndef DAEMON_BUILD_H
#define DAEMON_BUILD_H

#include "systems/learning_call.h"
#include "systems/registry.h"

typedef struct build {
    job_t *job;
    int cores;
    bool for_later;      /* requests, so it goes on if its own is cancelled */
    size_t bytes;        /* its part of the job's charge */
    proto_error refusal; /* of memory */
    tricg_system *system;
    tricg_solver *solver;

    /* Of an entry that is read back: */
    learning_call_t reading; /* of its subspace */
    bool lost;               /* its file is gone, or has been set aside */
} build_t;

/* ---- On the worker ---- */

/* For libtricg's calls, while the build stays where it is. */
tricg_system_options build_options(build_t *build);

/* library_succeeded, but with the daemon's own words if it refused the memory. */
bool build_succeeded(const build_t *build, tricg_code code, const tricg_error *cause);

/* Lowers the charge from what was foreseen to what the system holds. */
void build_recount(build_t *build);

/* For the system that the entry is to get, whose M and N it factors unless the method defers that.
 * `previous` may be NULL. */
bool build_solver(build_t *build, const entry_t *entry, entry_t *previous, proto_method method);

/* Factors M and N of an entry that has its solver, if a load under that method would have. */
bool build_catch_up(build_t *build, entry_t *entry, proto_method method);

/* An evicted entry comes back in three steps: its matrices; the factors, and the subspace if there
 * is room; and then, on the loop, build_hand_over. */
bool build_read(build_t *build, const entry_t *entry);
bool build_revive(build_t *build, const entry_t *entry, proto_method method);

/* Frees what has not been taken. */
void build_discard(build_t *build);

/* ---- On the loop ---- */

/* `evicted` is the entry that may be read back, or NULL. */
build_t build_begin(job_t *job, int cores, entry_t *evicted);

/* Gives the entry the system and its solver, if the build got that far. */
void build_install(build_t *build, entry_t *entry);

/* Ends the build of an evicted entry, and unregisters one that is lost. */
void build_hand_over(build_t *build, registry_t *registry, entry_t *entry);

#endif
