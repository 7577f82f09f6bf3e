/* The reply to `svd`, and its vectors if they are asked for. */
#include "ops/ops.h"
#include "server.h"
#include "work/worker.h"

typedef struct extraction {
    job job;
    work work;
    entry *entry;
    snapshot *snapshot;
    proto_error error;
} extraction;

/* Under any weight but N the values are not singular ones, so they go by another name. */
static bool add_eigenvalues(cJSON *reply, const tricg_subspace_info *info)
{
    double values[2][PROTO_TRIPLETS_MAX];
    for (int i = 0; i < info->triplets; i++) {
        values[0][i] = info->singular_values[i] * info->singular_values[i];
        values[1][i] = info->singular_values[i] * info->errors[i];
    }
    return json_add_numbers(reply, "eigenvalues", values[0], info->triplets) &&
           json_add_numbers(reply, "eigenvalue_errors", values[1], info->triplets);
}

static void answer(request *R, const entry *E, const snapshot *learnt, size_t bytes)
{
    tricg_subspace_info info = learnt ? learnt->info : (tricg_subspace_info){0};
    cJSON *reply = cJSON_CreateObject();
    bool singular = E->info.weight == TRICG_WEIGHT_N;
    int count = singular ? info.triplets : 0;
    bool built = json_add_numbers(reply, "singular_values", info.singular_values, count) &&
                 json_add_numbers(reply, "errors", info.errors, count) &&
                 (singular || add_eigenvalues(reply, &info)) &&
                 cJSON_AddStringToObject(reply, "weight", weight_name(E->info.weight)) &&
                 json_add_number(reply, "cycles", info.cycles) &&
                 json_add_number(reply, "version", (double)E->version);
    request_answer_with_body(R, json_complete(reply, built), 0, bytes);
}

static void run(work *W)
{
    extraction *X = OWNER_OF(W, extraction, work);
    buffer *body = &X->job.request->body;
    const entry *E = X->entry;
    int64_t length = E->info.m + E->info.n;
    int count = X->snapshot->info.triplets;
    size_t bytes = count * length * sizeof(double);
    tricg_workspace *workspace = work_workspace(W, tricg_workspace_need(E->system, 1), &X->error);
    bool ok = workspace &&
              (bytes <= body->memory.bytes ||
               work_reserve(W, &body->memory, bytes, "the vectors", &X->error)) &&
              buffer_resize(body, bytes, &X->error);
    for (int i = 0; ok && i < count; i++) {
        double *u = (double *)(void *)body->bytes + i * length;
        tricg_error cause;
        work_yield(W);
        ok = ops_succeeded(tricg_subspace_vectors(X->snapshot->subspace, E->system, workspace, i, u,
                                                  u + E->info.m, &cause),
                           &cause, &X->error);
    }
}

static void drop(job *J, const proto_error *why)
{
    extraction *X = OWNER_OF(J, extraction, job);
    if (why->code == PROTO_OK) {
        answer(J->request, X->entry, X->snapshot, J->request->body.length);
    } else {
        request_refuse(J->request, why);
    }
    release(X->snapshot);
    release(X->entry);
    free(X);
}

static void finish(work *W)
{
    extraction *X = OWNER_OF(W, extraction, work);
    drop(&X->job, &X->error);
}

static work *claim(job *J)
{
    extraction *X = OWNER_OF(J, extraction, job);
    X->work = (work){.run = run, .finish = finish};
    return &X->work;
}

void triplets_answer(request *R, entry *E, snapshot *learnt)
{
    static const job_kind KIND = {claim, drop, .exclusive = false};
    if (!learnt || !R->connection || E->info.weight != TRICG_WEIGHT_N ||
        !json_flag(R->header, "vectors")) {
        answer(R, E, learnt, 0);
        return;
    }
    proto_error error;
    extraction *X = ops_queue(R, sizeof *X, &KIND, &error);
    if (X) {
        X->entry = hold(E);
        X->snapshot = hold(learnt);
    } else {
        request_refuse(R, &error);
    }
}
