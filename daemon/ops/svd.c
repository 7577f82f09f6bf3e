#include "ops/svd.h"

#include "ops/learn.h"
#include "ops/results.h"

/* Asked for the triplets themselves, learning does not stop where solves would cease to gain. */
enum { SVD_CYCLES = 10 };

/* Its job runs again until learning is complete, and then once more for the vectors. */
typedef struct svd {
    operation_t operation;
    loan_t loan;
    snapshot_t *snapshot; /* whose vectors are being taken */
} svd_t;

static bool is_complete(const learning_t *learning)
{
    return learning->state == LEARNING_OFF ||
           (learning->state == LEARNING_READY && learning->snapshot);
}

static bool wants_vectors(const request_t *request, const entry_t *entry)
{
    return request->arguments.vectors && entry->learning->snapshot &&
           entry->info.weight == TRICG_WEIGHT_N;
}

static bool is_ready(const job_t *job)
{
    const learning_t *learning = ((const operation_t *)job)->entry->learning;
    return !learning->lent || is_complete(learning);
}

static job_t *claim(job_t *job)
{
    svd_t *svd = OWNER_OF(job, svd_t, operation.job);
    const service_t *service = svd->operation.service;
    const entry_t *entry = svd->operation.entry;
    if (!is_complete(entry->learning)) {
        svd->loan = loan_begin(entry, service->ledger, service_room(service, entry));
        svd->loan.asked_for = true;
        tricg_learner_options *options = &svd->loan.options;
        options->max_cycles = options->max_cycles || options->k ? options->max_cycles : SVD_CYCLES;
    } else if (wants_vectors(svd->operation.request, entry)) {
        svd->snapshot = hold(entry->learning->snapshot);
    }
    return job;
}

static bool is_still_wanted(void *context, const tricg_progress *progress)
{
    operation_t *operation = context;
    request_report(operation->request, progress->iterations, 0, progress->triplets);
    job_yield(&operation->job);
    return !ticket_is_cancelled(&operation->request->ticket);
}

static void take_vectors(job_t *job, const entry_t *entry, const snapshot_t *snapshot,
                         buffer_t *body)
{
    int64_t length = entry->info.m + entry->info.n;
    size_t bytes = snapshot->info.triplets * length * sizeof(double);
    tricg_workspace *workspace = job_workspace(job, job->need, &job->error);
    bool ok = workspace &&
              (bytes <= body->memory.bytes ||
               job_reserve(job, &body->memory, bytes, "the vectors", &job->error)) &&
              buffer_resize(body, bytes, &job->error);
    for (int i = 0; ok && i < snapshot->info.triplets; i++) {
        double *u = (double *)(void *)body->bytes + i * length;
        tricg_error cause;
        job_yield(job);
        ok = library_succeeded(tricg_subspace_vectors(snapshot->subspace, entry->system, workspace,
                                                      i, u, u + entry->info.m, &cause),
                               &cause, &job->error);
    }
}

static void run(job_t *job)
{
    svd_t *svd = OWNER_OF(job, svd_t, operation.job);
    if (svd->loan.learning) {
        learn_step(&svd->loan, job, is_still_wanted, &svd->operation);
    } else if (svd->snapshot) {
        take_vectors(job, svd->operation.entry, svd->snapshot, &svd->operation.request->body);
    }
}

static void finish(job_t *job)
{
    svd_t *svd = OWNER_OF(job, svd_t, operation.job);
    operation_t *operation = &svd->operation;
    request_t *request = operation->request;
    const entry_t *entry = operation->entry;
    loan_end(&svd->loan);
    bool done = svd->snapshot || (is_complete(entry->learning) && !wants_vectors(request, entry));
    if (!job->error.code && !is_complete(entry->learning)) {
        job->error = svd->loan.error;
    }
    if (!job->error.code && !done) {
        svd->loan = (loan_t){0};
        job->ticket = &request->ticket;
        job->next = NULL;
        queue_add(&operation->service->scheduler->queue, job);
        return;
    }
    if (!job->error.code) {
        cJSON *reply = results_of_svd(entry, operation->version,
                                      svd->snapshot ? svd->snapshot : entry->learning->snapshot);
        request_answer_with_body(request, reply, 0, svd->snapshot ? request->body.length : 0);
    }
    release(svd->snapshot);
    operation_end(operation);
}

bool op_svd(service_t *service, request_t *request, entry_t *entry, int64_t version,
            proto_error *error)
{
    static const job_kind_t KIND = {run, finish, is_ready, claim};
    if (is_complete(entry->learning) && !wants_vectors(request, entry)) {
        request_answer(request, results_of_svd(entry, version, entry->learning->snapshot));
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
