#include "ops/restore.h"

#include "systems/build.h"

typedef struct restore {
    operation_t operation; /* without an entry if there is nothing left to do */
    build_t build;
    void (*resume)(void *service, request_t *request);
} restore_t;

static job_t *claim(job_t *job)
{
    restore_t *restore = OWNER_OF(job, restore_t, operation.job);
    const service_t *service = restore->operation.service;
    request_t *request = restore->operation.request;
    entry_t *entry = registry_find(service->registry, job->key, 0, NULL);
    if (entry && !entry->system) {
        operation_hold(&restore->operation, entry);
        restore->build = build_begin(job, service->settings->cores, entry);
        restore->build.for_later = true;
        request->expires = request->ticket.deadline > 0;
    }
    return job;
}

static void run(job_t *job)
{
    restore_t *restore = OWNER_OF(job, restore_t, operation.job);
    const entry_t *entry = restore->operation.entry;
    if (entry && !(build_read(&restore->build, entry) && build_revive(&restore->build, entry))) {
        proto_error cause = job->error;
        proto_set_error(&job->error, cause.code, "cannot restore %s: %s%s", entry->title,
                        cause.message, restore->build.lost ? "; load it again" : "");
    }
}

static void finish(job_t *job)
{
    restore_t *restore = OWNER_OF(job, restore_t, operation.job);
    operation_t *operation = &restore->operation;
    operation->request->expires = false;
    if (operation->entry) {
        build_hand_over(&restore->build, operation->service->registry, operation->entry);
    }
    if (!job->error.code && ticket_is_cancelled(&operation->request->ticket)) {
        job->error = DAEMON_STOPPING;
    } else if (!job->error.code) {
        restore->resume(operation->service, operation->request);
    }
    operation_end(operation);
}

bool op_restore(service_t *service, request_t *request, void (*resume)(void *, request_t *),
                proto_error *error)
{
    static const job_kind_t KIND = {run, finish, .claim = claim};
    restore_t *restore = operation_queue(service, request, sizeof *restore, &KIND, error);
    if (restore) {
        restore->operation.job.key = request->arguments.name;
        restore->resume = resume;
    }
    return restore != NULL;
}
