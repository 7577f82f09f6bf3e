#include "base/log.h"
#include "ops/ops.h"
#include "server.h"

/* The removal of a system's files. */
typedef struct unload {
    job job;
    work work;
    entry *entry;
    proto_error error;
} unload;

static void forget(request *R, entry *E)
{
    log_info("unloaded \"%s\"", R->name);
    registry_remove(&R->server->registry, E);
    request_answer(R, cJSON_CreateObject());
}

static void run(work *W)
{
    unload *U = OWNER_OF(W, unload, work);
    if (U->entry) {
        store_remove(&U->job.request->server->store, &U->entry->cache->label,
                     &U->entry->cache->abandoned, &U->error);
    }
}

static void finish(work *W)
{
    unload *U = OWNER_OF(W, unload, work);
    if (U->error.code == PROTO_OK) {
        forget(U->job.request, U->entry);
    } else {
        request_refuse(U->job.request, &U->error);
    }
    release(U->entry);
    free(U);
}

/* The name may have changed hands while this waited. */
static work *claim(job *J)
{
    unload *U = OWNER_OF(J, unload, job);
    const request *R = J->request;
    entry *E = registry_find(&R->server->registry, R->name);
    if (!E) {
        proto_set_error(&U->error, PROTO_NOT_FOUND, "there is no system named \"%s\"", R->name);
    } else if (ops_may_change(R, E, "unload", &U->error)) {
        U->entry = hold(E);
    }
    U->work = (work){.run = run, .finish = finish};
    return &U->work;
}

bool op_unload(request *R, entry *E, proto_error *error)
{
    static const job_kind KIND = {claim, ops_drop, .exclusive = true};
    if (!ops_may_change(R, E, "unload", error)) {
        return false;
    }
    if (!E->stored) {
        forget(R, E);
        return true;
    }
    return scheduler_admit(&R->server->scheduler, R, error) &&
           ops_queue(R, sizeof(unload), &KIND, error);
}
