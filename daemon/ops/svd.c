#include "ops/svd.h"

#include "ops/results.h"
#include "systems/learning_call.h"

/* Asked for the triplets themselves, learning does not stop where solves would cease to gain. */
enum { SVD_CYCLES = 10 };

/* Its job runs again until learning is complete, and then once more for the vectors. */
typedef struct svd {
    operation_t operation;
    learning_call_t call;
    bool takes_vectors, has_vectors;
    cJSON *reply;
} svd_t;

static bool is_complete(const entry_t *entry)
{
    return learning_is_off(entry->learning) ||
           (entry->learning->summary.finished && entry_solver_info(entry).has_subspace);
}

static bool wants_vectors(const request_t *request, const entry_t *entry)
{
    return request->arguments.vectors && entry->info.weight == TRICG_WEIGHT_N;
}

static bool is_ready(const job_t *job)
{
    const entry_t *entry = ((const operation_t *)job)->entry;
    return !entry->learning->has_job || is_complete(entry);
}

static job_t *claim(job_t *job)
{
    svd_t *svd = OWNER_OF(job, svd_t, operation.job);
    const service_t *service = svd->operation.service;
    entry_t *entry = svd->operation.entry;
    svd->takes_vectors = wants_vectors(svd->operation.request, entry);
    if (!is_complete(entry)) {
        svd->call = learning_call_begin(entry, job, service->ledger, service_room(service, entry));
        svd->call.asked_for = true;
        tricg_learner_options *options = &svd->call.options;
        options->max_cycles = options->max_cycles || options->k ? options->max_cycles : SVD_CYCLES;
    }
    return job;
}

static bool is_still_wanted(void *context, const tricg_progress *progress)
{
    operation_t *operation = &OWNER_OF(context, svd_t, call)->operation;
    request_report(operation->request, progress->iterations, 0, progress->triplets);
    job_yield(&operation->job);
    return !ticket_is_cancelled(&operation->request->ticket);
}

static void take_vectors(void *context, const tricg_subspace *subspace)
{
    svd_t *svd = context;
    job_t *job = &svd->operation.job;
    const entry_t *entry = svd->operation.entry;
    buffer_t *body = &svd->operation.request->body;
    tricg_subspace_info info = {.size = sizeof info};
    tricg_subspace_describe(subspace, &info);
    int64_t length = entry->info.m + entry->info.n;
    size_t bytes = info.triplets * length * sizeof(double);
    tricg_workspace *workspace = job_workspace(job, job->need, &job->error);
    bool ok = workspace &&
              (bytes <= body->memory.bytes ||
               job_reserve(job, &body->memory, bytes, "the vectors", &job->error)) &&
              buffer_resize(body, bytes, &job->error);
    for (int i = 0; ok && i < info.triplets; i++) {
        double *u = (double *)(void *)body->bytes + i * length;
        tricg_error cause;
        job_yield(job);
        ok = library_succeeded(tricg_subspace_vectors(subspace, entry->system, workspace, i, u,
                                                      u + entry->info.m, &cause),
                               &cause, &job->error);
    }
    svd->reply = ok ? results_of_svd(entry, svd->operation.version, subspace) : NULL;
}

static void run(job_t *job)
{
    svd_t *svd = OWNER_OF(job, svd_t, operation.job);
    entry_t *entry = svd->operation.entry;
    if (svd->call.learning) {
        learning_call_run(&svd->call, is_still_wanted);
    } else if (svd->takes_vectors) {
        svd->has_vectors = tricg_solver_use_subspace(entry->solver, take_vectors, svd);
        entry_recount(entry);
    }
}

static void take_values(void *context, const tricg_subspace *subspace)
{
    svd_t *svd = context;
    svd->reply = results_of_svd(svd->operation.entry, svd->operation.version, subspace);
}

/* False if a worker is needed first. */
static bool answer_at_once(svd_t *svd)
{
    const entry_t *entry = svd->operation.entry;
    if (learning_is_off(entry->learning)) {
        take_values(svd, NULL);
    } else if (!is_complete(entry) || wants_vectors(svd->operation.request, entry) ||
               !tricg_solver_use_subspace(entry->solver, take_values, svd)) {
        return false;
    }
    request_answer(svd->operation.request, svd->reply);
    return true;
}

static void finish(job_t *job)
{
    svd_t *svd = OWNER_OF(job, svd_t, operation.job);
    operation_t *operation = &svd->operation;
    request_t *request = operation->request;
    registry_refresh(operation->service->registry, operation->entry);
    learning_call_end(&svd->call);
    if (!job->error.code && !is_complete(operation->entry)) {
        job->error = svd->call.error;
    }
    if (!job->error.code && svd->has_vectors) {
        request_answer_with_body(request, svd->reply, 0, request->body.length);
    } else if (!job->error.code && !answer_at_once(svd)) {
        svd->call = (learning_call_t){0};
        job->ticket = &request->ticket;
        job->next = NULL;
        queue_add(&operation->service->scheduler->queue, job);
        return;
    }
    operation_end(operation);
}

bool op_svd(service_t *service, request_t *request, entry_t *entry, int64_t version,
            proto_error *error)
{
    static const job_kind_t KIND = {run, finish, is_ready, claim};
    if (answer_at_once(&(svd_t){.operation = {.request = request, entry, version}})) {
        return true;
    }
    operation_t *operation = operation_queue(service, request, sizeof(svd_t), &KIND, error);
    if (operation) {
        operation_hold(operation, entry);
        operation->version = version;
        operation->job.need = tricg_workspace_need(entry->system, 1);
    }
    return operation != NULL;
}
