/* What the operations work with, and have in common.
 *
 * Each op_ function runs on the loop. It returns false, with the request untouched, to refuse it,
 * and otherwise sees to it that the request is answered.
 */
#ifndef DAEMON_SERVICE_H
#define DAEMON_SERVICE_H

#include "net/request.h"
#include "systems/registry.h"
#include "work/scheduler.h"

typedef struct service {
    /* The owner's to set: */
    const settings_t *settings;
    ledger_t *ledger;
    scheduler_t *scheduler;
    registry_t *registry;
    const struct network *network; /* for its counters */
    void (*stop)(struct service *service, const char *cause);

    double started;
    double solves[PROTO_STATUS_COUNT], iterations;
    histogram_t solve_seconds;
    bool learning;    /* in the background, now */
    bool learnt_last; /* and no request has had a turn since that started */
} service_t;

/* The system that the request is about, if it is there and at any version that is required. */
entry_t *service_find(const service_t *service, const request_t *request, int64_t *version,
                      proto_error *error);

/* Only the system's owner and the daemon's may do what `verb` says. Any thread may ask. */
bool service_may_change(const request_t *request, const entry_t *entry, const char *verb,
                        proto_error *error);

/* What is left of the limit for a job that has that entry, or NULL, if it waits for the others. */
size_t service_room(const service_t *service, const entry_t *entry);

/* A request that is one job. It starts each operation's own struct. */
typedef struct operation {
    job_t job;
    service_t *service;
    request_t *request;
    entry_t *entry; /* held; may be NULL */
    int64_t version;
} operation_t;

/* A zeroed struct of `bytes`, in the queue. */
void *operation_queue(service_t *service, request_t *request, size_t bytes, const job_kind_t *kind,
                      proto_error *error);

void operation_hold(operation_t *operation, entry_t *entry);

/* Refuses the request if the job has an error, and frees the struct. */
void operation_end(operation_t *operation);

#endif
