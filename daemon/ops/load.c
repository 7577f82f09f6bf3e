#include "ops/load.h"

#include "ops/change.h"

#include <stdio.h>
#include <zlib.h>

enum { SAMPLES = 4096, SAMPLE_BYTES = 8 };

/* The existing system has the fresh one's matrices. */
static bool keep_matrices(change_t *change, const tricg_system *current)
{
    const request_t *request = change->operation.request;
    const arguments_t *given = &request->arguments;
    entry_t *existing = change->operation.entry;
    proto_options learning = learning_options(&existing->learning->options, &given->options);
    bool names_weight = given->options.given[PROTO_WEIGHT] || arguments_matrix(given, PROTO_W);
    change->method = method_named(&given->options, atomic_load(&existing->method));
    if (!names_weight || tricg_system_equal_weights(change->fresh.system, current)) {
        return change_reuse(change);
    }
    return service_may_change(request, existing, "give another weight to",
                              &change->operation.job.error) &&
           change_add(change, existing, &learning, true);
}

static bool load(change_t *change, proto_error *error)
{
    const request_t *request = change->operation.request;
    const proto_options *options = &request->arguments.options;
    entry_t *existing = change->operation.entry;
    change->method = method_named(options, PROTO_METHOD_NONE);
    if (!change_import(change, NULL)) {
        return false;
    }
    if (!request->arguments.name[0]) {
        return change_share_or_add(change, options);
    }
    const tricg_system *current = existing ? change_current(change) : NULL;
    if (current && tricg_system_equal(change->fresh.system, current)) {
        return keep_matrices(change, current);
    }
    bool taken = existing && !change->revived.lost;
    if (taken && proto_option_value(options, PROTO_REPLACE) == 0) {
        return current &&
               proto_fail(error, PROTO_EXISTS,
                          "%s is loaded with other matrices; use --replace, or another name",
                          existing->title);
    }
    *error = (proto_error){0}; /* what cannot be read back can still be replaced */
    return (!taken || service_may_change(request, existing, "replace", error)) &&
           change_add(change, taken ? existing : NULL, options, false);
}

static bool update(change_t *change, proto_error *error)
{
    const request_t *request = change->operation.request;
    entry_t *existing = change->operation.entry;
    const tricg_system *current =
        service_may_change(request, existing, "update", error) ? change_current(change) : NULL;
    if (!current || !change_import(change, current)) {
        return false;
    }
    proto_options learning =
        learning_options(&existing->learning->options, &request->arguments.options);
    change->method = method_named(&request->arguments.options, atomic_load(&existing->method));
    return !existing->name[0] ? change_share_or_add(change, &learning)
           : tricg_system_equal(change->fresh.system, current)
               ? keep_matrices(change, current)
               : change_add(change, existing, &learning, false);
}

static void run(job_t *job)
{
    change_t *change = OWNER_OF(job, change_t, operation.job);
    if (!job->error.code) {
        (change->operation.request->op == PROTO_LOAD ? load : update)(change, &job->error);
    }
}

/* Changes of private systems take turns if they look the same, so that the later ones find the
 * first one's result to share. No name has a line break. */
static const char *fingerprint(change_t *change, const buffer_t *body, uint64_t before)
{
    uLong sum = crc32(0, (const Bytef *)&before, sizeof before);
    size_t stride = (body->length / SAMPLE_BYTES / SAMPLES + 1) * SAMPLE_BYTES;
    for (size_t at = 0; at + SAMPLE_BYTES <= body->length; at += stride) {
        sum = crc32(sum, (const Bytef *)body->bytes + at, SAMPLE_BYTES);
    }
    snprintf(change->fingerprint, sizeof change->fingerprint, "\n%lx", sum);
    return change->fingerprint;
}

bool op_update(service_t *service, request_t *request, const entry_t *entry, proto_error *error)
{
    static const job_kind_t KIND = {run, change_finish, .claim = change_claim};
    const arguments_t *given = &request->arguments;
    *error = given->fault;
    change_t *change =
        error->code ? NULL : operation_queue(service, request, sizeof *change, &KIND, error);
    if (change) {
        change->operation.job.key =
            given->name[0] ? given->name
                           : fingerprint(change, &request->body, entry ? entry->serial : 0);
    }
    return change != NULL;
}

bool op_load(service_t *service, request_t *request, proto_error *error)
{
    return op_update(service, request, NULL, error);
}
