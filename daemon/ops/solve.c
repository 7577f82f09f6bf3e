#include "ops/solve.h"

#include "ops/factor.h"
#include "ops/gather.h"

#include <string.h>

static bool check_shape(const request_t *request, const entry_t *entry, proto_error *error)
{
    const arguments_t *given = &request->arguments;
    long m = (long)entry->info.m;
    long n = (long)entry->info.n;
    size_t bytes = (m + n) * sizeof(double) * given->columns * (given->guess ? 2 : 1);
    if (given->apart && entry->info.interleaved) {
        return proto_fail(error, PROTO_INVALID,
                          "the blocks of %s are interleaved, so give f and z whole, in the order "
                          "of K, and not as b and c or x and y",
                          entry->title);
    }
    if (given->fault.code) {
        *error = given->fault;
        return false;
    }
    if (given->n < 0 && given->m != m + n) {
        return proto_fail(error, PROTO_INVALID, "f has %ld values, but %s needs %ld",
                          (long)given->m, entry->title, m + n);
    }
    if (given->n >= 0 && (given->m != m || given->n != n)) {
        return proto_fail(error, PROTO_INVALID,
                          "b and c have %ld and %ld values, but %s needs %ld and %ld",
                          (long)given->m, (long)given->n, entry->title, m, n);
    }
    return bytes == request->body.length ||
           proto_fail(error, PROTO_INVALID, "the vectors need %zu bytes, but the body has %zu",
                      bytes, request->body.length);
}

static bool check_written(const arguments_t *given, const entry_t *entry, proto_error *error)
{
    for (int block = 0; block < PROTO_STAMPED; block++) {
        const char *stamp = given->written.of[block];
        if (stamp[0] && strcmp(stamp, entry->written.of[block]) != 0) {
            return proto_fail(
                error, PROTO_CONFLICT,
                "%s of %s has been overwritten since this client updated it; use a private "
                "system or a name of your own, or update or load it again",
                PROTO_BLOCKS[block], entry->title);
        }
    }
    return true;
}

/* The solutions replace the guesses, or else the right-hand sides. */
static tricg_request column_request(const solve_t *solve, int index)
{
    const request_t *request = solve->request;
    const proto_options *options = &request->arguments.options;
    int64_t m = solve->m;
    int64_t start = index * (m + solve->n);
    double *f = (double *)(void *)request->body.bytes + start;
    double *z = (double *)(void *)(request->body.bytes + solve->first_byte) + start;
    int64_t expected = (int64_t)proto_option_value(options, PROTO_EXPECT_SOLVES);
    return (tricg_request){
        .size = sizeof(tricg_request),
        .b = f,
        .c = f + m,
        .x = z,
        .y = z + m,
        .use_guess = request->arguments.guess,
        .two_sided = solve->method == PROTO_METHOD_TRICG ||
                     proto_option_value(options, PROTO_TWO_SIDED) != 0,
        .rtol = proto_option_value(options, PROTO_RTOL),
        .atol = proto_option_value(options, PROTO_ATOL),
        .max_iterations = (int64_t)options->number[PROTO_MAX_ITER], /* 0 unless it is given */
        .criterion = (tricg_criterion)proto_option_value(options, PROTO_CRITERION),
        .expect_solves = (expected > solve->count ? expected : solve->count) - index,
    };
}

static void queue_columns(solve_t *solve)
{
    static const job_kind_t KIND = {NULL, column_end, gather_is_ready, gather_batch};
    request_t *request = solve->request;
    size_t need = tricg_workspace_need(solve->entry->system, 1);
    for (int i = 0; i < solve->count; i++) {
        job_t *next = i + 1 < solve->count ? &solve->columns[i + 1].job : NULL;
        solve->columns[i] =
            (column_t){{&KIND, &request->ticket, .subject = solve->entry, need, .next = next},
                       solve,
                       .asked = column_request(solve, i)};
        solve->columns[i].trace.memory =
            charge_on(request->arguments.trace ? solve->service->ledger : NULL, USE_WORKSPACES);
    }
    queue_add(&solve->service->scheduler->queue, &solve->columns[0].job);
}

static proto_method method_of_solve(const service_t *service, const proto_options *options,
                                    const entry_t *entry)
{
    proto_method method = method_settle(method_named(options, atomic_load(&entry->method)),
                                        service->settings->method, &entry->learning->options);
    bool two_sided = proto_option_value(options, PROTO_TWO_SIDED) != 0;
    return method == PROTO_METHOD_NONE && two_sided ? PROTO_METHOD_DEFLATED : method;
}

/* A factor whose first sweep meets the tolerance gains nothing from earlier solutions. */
static bool gains_from_history(const solve_t *solve)
{
    tricg_solver_info info = entry_solver_info(solve->entry);
    return !solve_is_direct(solve) ||
           (info.factored && info.factor.contraction > solve->columns[0].asked.rtol);
}

bool op_solve(service_t *service, request_t *request, entry_t *entry, int64_t version,
              proto_error *error)
{
    const arguments_t *given = &request->arguments;
    const proto_options *options = &given->options;
    if (!check_written(given, entry, error) || !check_shape(request, entry, error) ||
        !queue_admit(&service->scheduler->queue, &request->ticket, error)) {
        return false;
    }
    solve_t *solve = calloc(1, sizeof *solve + given->columns * sizeof *solve->columns);
    if (!solve) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the request");
    }
    *solve = (solve_t){service,
                       request,
                       hold(entry),
                       version,
                       .method = method_of_solve(service, options, entry),
                       .m = entry->info.m,
                       .n = entry->info.n,
                       .first_byte = given->guess ? request->body.length / 2 : 0,
                       .last_byte = request->body.length,
                       .count = (int)given->columns,
                       .unfinished = (int)given->columns};
    queue_columns(solve);
    int window = (int)proto_option_value(options, PROTO_HISTORY);
    if (solve_is_direct(solve)) {
        factor_ahead(service, &request->ticket, entry);
    }
    if (solve->count == 1 && !solve->columns[0].asked.two_sided && window > 0 &&
        gains_from_history(solve)) {
        solve->stream = streams_get(&entry->streams, options->stream,
                                    options->stream[0] ? request->user : request->client, window);
    }
    return true; /* NOLINT(clang-analyzer-unix.Malloc): the queue holds it through its columns */
}
