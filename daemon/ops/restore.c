#include "ops/restore.h"

#include "base/process.h"
#include "systems/build.h"

static const double RESEND_SECONDS = 2;

typedef struct restore {
    operation_t operation; /* without an entry if there is nothing left to do */
    build_t build;
    size_t room;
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
        restore->room = service_room(service, NULL);
        restore->build.for_later = true;
        request->expires = request->ticket.deadline > 0;
    }
    return job;
}

static bool read_back(restore_t *restore)
{
    const entry_t *entry = restore->operation.entry;
    proto_method method = atomic_load(&entry->method);
    method = method == PROTO_METHOD_NONE ? restore->operation.service->settings->method : method;

    /* What iterating cannot solve is refused by the solve, which may name another method. */
    return build_read(&restore->build, entry) &&
           build_revive(&restore->build, entry,
                        method_only_iterates(method) ? PROTO_METHOD_NONE : method);
}

/* Factoring takes more than the system keeps, so it may fit only without the request's body. */
static void run(job_t *job)
{
    restore_t *restore = OWNER_OF(job, restore_t, operation.job);
    buffer_t *body = &restore->operation.request->body;
    size_t body_bytes = body->memory.bytes;
    if (!restore->operation.entry || read_back(restore)) {
        return;
    }
    proto_error cause = job->error;
    if (cause.code == PROTO_NO_MEMORY && body_bytes > 0) {
        buffer_free(body);
        build_discard(&restore->build);
        if (read_back(restore) &&
            restore->build.bytes + body_bytes + tricg_workspace_need(restore->build.system, 1) <
                restore->room) {
            job->error = DAEMON_MEMORY_IN_USE;
            return;
        }
        cause = job->error.code == PROTO_BUSY ? job->error : cause;
    }
    proto_set_error(&job->error, cause.code, "cannot restore %s: %s%s",
                    restore->operation.entry->title, cause.message,
                    restore->build.lost ? "; load it again" : "");
}

static void finish(job_t *job)
{
    restore_t *restore = OWNER_OF(job, restore_t, operation.job);
    operation_t *operation = &restore->operation;
    operation->request->expires = false;
    if (operation->entry) {
        operation->entry->kept_until =
            job->error.code == PROTO_BUSY ? process_seconds() + RESEND_SECONDS : 0;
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
