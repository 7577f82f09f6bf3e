#include "ops/unload.h"

#include "base/log.h"

static void forget(service_t *service, request_t *request, entry_t *entry)
{
    if (entry->name[0]) {
        log_info("unloaded %s", entry->title);
        registry_remove(service->registry, entry);
    } else {
        registry_set_private(service->registry,
                             registry_private(service->registry, request->client), NULL);
    }
    request_answer(request, cJSON_CreateObject());
}

/* The name may have changed hands while this waited. */
static job_t *claim(job_t *job)
{
    operation_t *unload = OWNER_OF(job, operation_t, job);
    entry_t *entry = service_find(unload->service, unload->request, &unload->version, &job->error);
    if (entry && service_may_change(unload->request, entry, "unload", &job->error)) {
        operation_hold(unload, entry);
    }
    return job;
}

static void run(job_t *job)
{
    const entry_t *entry = OWNER_OF(job, operation_t, job)->entry;
    if (entry && job_commit(job)) {
        store_remove(entry->store, &entry->learning->label, &entry->learning->abandoned,
                     &job->error);
    }
}

static void finish(job_t *job)
{
    operation_t *unload = OWNER_OF(job, operation_t, job);
    if (!job->error.code) {
        forget(unload->service, unload->request, unload->entry);
    }
    operation_end(unload);
}

/* It takes its turn after a change that is running, which would otherwise bring the name back. */
bool op_unload(service_t *service, request_t *request, entry_t *entry, proto_error *error)
{
    static const job_kind_t KIND = {run, finish, .claim = claim};
    if (!service_may_change(request, entry, "unload", error)) {
        return false;
    }
    if (!entry->store && !scheduler_has_key(service->scheduler, entry->name)) {
        forget(service, request, entry);
        return true;
    }
    operation_t *unload = operation_queue(service, request, sizeof *unload, &KIND, error);
    if (unload) {
        unload->job.key = request->arguments.name;
    }
    return unload != NULL;
}
