#include "ops/service.h"

#include "proto/suggest.h"

#include <unistd.h>

static void refuse_missing(const registry_t *registry, const char *name, proto_error *error)
{
    suggestion nearest = {.typed = name};
    for (const entry_t *each = registry->first; each; each = each->next) {
        if (each->name[0]) {
            suggestion_offer(&nearest, "", each->name);
        }
    }
    if (name[0]) {
        proto_set_error(error, PROTO_NOT_FOUND, "there is no system named \"%s\"%s", name,
                        nearest.text);
    } else {
        proto_set_error(error, PROTO_NOT_FOUND,
                        "this handle has no private system; one is lost when the daemon restarts "
                        "or the connection breaks, so load it again");
    }
}

entry_t *service_find(const service_t *service, const request_t *request, int64_t *version,
                      proto_error *error)
{
    const arguments_t *given = &request->arguments;
    entry_t *entry = registry_find(service->registry, given->name, request->client, version);
    int64_t required = (int64_t)proto_option_value(&given->options, PROTO_REQUIRE_VERSION);
    if (!entry) {
        refuse_missing(service->registry, given->name, error);
    } else if (required && required != *version) {
        proto_set_error(error, PROTO_CONFLICT, "%s is at version %ld, not %ld", entry->title,
                        (long)*version, (long)required);
        return NULL;
    }
    return entry;
}

bool service_may_change(const request_t *request, const entry_t *entry, const char *verb,
                        proto_error *error)
{
    return request->user == entry->owner || request->user == geteuid() ||
           proto_fail(error, PROTO_DENIED,
                      "%s belongs to user %lu; only they and the daemon's owner may %s it",
                      entry->title, (unsigned long)entry->owner, verb);
}

size_t service_room(const service_t *service, const entry_t *entry)
{
    size_t taken = atomic_load(&service->ledger->uncharged);
    taken += entry ? entry_pinned_bytes(entry) + tricg_workspace_need(entry->system, 1) : 0;
    return ledger_room(service->ledger, taken);
}

void *operation_queue(service_t *service, request_t *request, size_t bytes, const job_kind_t *kind,
                      proto_error *error)
{
    if (!queue_admit(&service->scheduler->queue, &request->ticket, error)) {
        return NULL;
    }
    operation_t *operation = calloc(1, bytes);
    if (!operation) {
        proto_set_error(error, PROTO_NO_MEMORY, "out of memory for the request");
        return NULL;
    }
    *operation =
        (operation_t){{kind, &request->ticket, .memory = charge_on(service->ledger, USE_SYSTEMS)},
                      service,
                      request,
                      NULL,
                      0};
    queue_add(&service->scheduler->queue, &operation->job);
    return operation;
}

void operation_hold(operation_t *operation, entry_t *entry)
{
    operation->entry = hold(entry);
    operation->job.pinned = entry ? entry_pinned_bytes(entry) : 0;
}

void operation_end(operation_t *operation)
{
    if (operation->job.error.code) {
        request_refuse(operation->request, &operation->job.error);
    }
    if (operation->entry) {
        registry_refresh(operation->service->registry, operation->entry);
    }
    release(operation->entry);
    free(operation);
}
