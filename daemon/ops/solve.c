#include "ops/solve.h"

#include "proto/frame.h"
#include "server.h"

static bool add_result(cJSON *results, const column *C)
{
    const tricg_result *result = &C->result;
    const tricg_system_info *info = &C->solve->entry->info;
    cJSON *object = cJSON_CreateObject();
    return cJSON_AddItemToArray(results, object) &&
           cJSON_AddStringToObject(object, "status", PROTO_STATUSES[result->status]) &&
           cJSON_AddStringToObject(object, "method", result->method) &&
           json_add_number(object, "iterations", (double)result->iterations) &&
           json_add_number(object, "residual", result->residual) &&
           json_add_number(object, "relative_residual", result->relative_residual) &&
           json_add_number(object, "deflation", result->deflation) &&
           json_add_number(object, "seconds", result->seconds) &&
           json_add_number(object, "rhs_norm", result->rhs_norm) &&
           json_add_number(object, "backward_error", result->backward_error) &&
           json_add_number(object, "x_error", result->x_error) &&
           json_add_number(object, "y_error", result->y_error) &&
           cJSON_AddStringToObject(object, "weight", weight_name(result->weight)) &&
           ((info->shift_m == 0 && info->shift_n == 0) ||
            json_add_number(object, "unshifted_residual", result->unshifted_residual)) &&
           json_add_number(object, "version", (double)C->solve->entry->version) &&
           (!C->trace.memory.ledger ||
            json_add_number(object, "trace_length", (double)C->trace.length));
}

static void count_result(metrics *M, const tricg_result *result)
{
    M->solves[result->status]++;
    M->iterations += (double)result->iterations;
    histogram_add(&M->solve_seconds, result->seconds);
}

/* Each trace ends with the true residual, and follows the solutions. Without room, it is left out.
 */
static void append_traces(solve *S)
{
    request *R = S->request;
    for (column *C = S->columns; C < S->columns + S->count; C++) {
        trace *T = &C->trace;
        proto_error ignored;
        trace_record(T, C->result.iterations, C->result.residual);
        size_t end = S->last_byte + T->length * sizeof *T->residuals;
        if (T->length > 0 &&
            (end <= R->body.memory.bytes ||
             memory_reserve(R->server, &R->body.memory, end, "a trace", &ignored)) &&
            buffer_resize(&R->body, end, &ignored)) {
            memcpy(R->body.bytes + S->last_byte, T->residuals, end - S->last_byte);
            S->last_byte = end;
        } else {
            T->length = 0;
        }
    }
}

static void reply(solve *S)
{
    for (int i = 0; i < S->count; i++) {
        proto_error error = S->columns[i].error;
        if (error.code == PROTO_INVALID && S->count > 1) {
            proto_set_error(&error, error.code, "column %d: %s", i + 1,
                            S->columns[i].error.message);
        }
        if (error.code != PROTO_OK) {
            request_refuse(S->request, &error);
            return;
        }
    }
    append_traces(S);
    cJSON *header = cJSON_CreateObject();
    cJSON *results = cJSON_AddArrayToObject(header, "results");
    bool built = results != NULL;
    for (int i = 0; i < S->count && built; i++) {
        built = add_result(results, &S->columns[i]);
    }
    tricg_solver_info solver = choice_info(&S->entry->choice);
    if (built && solver.advice[0] && S->method == PROTO_METHOD_DEFLATED) {
        built = cJSON_AddStringToObject(header, "advice", solver.advice);
    }
    for (int i = 0; i < S->count; i++) {
        S->entry->recent[(int64_t)S->entry->solves++ % ENTRY_RECENT] =
            S->columns[i].result.iterations;
    }
    request_answer_with_body(S->request, json_complete(header, built), S->first_byte, S->last_byte);
}

void column_end(column *C)
{
    solve *S = C->solve;
    if (C->error.code == PROTO_OK) {
        count_result(&S->request->server->metrics, &C->result);
    }
    if (--S->unfinished == 0) {
        reply(S);
        for (int i = 0; i < S->count; i++) {
            trace_free(&S->columns[i].trace);
        }
        release(S->stream);
        release(S->entry);
        free(S);
    }
}

static void drop(job *J, const proto_error *why)
{
    column *C = OWNER_OF(J, column, job);
    C->error = *why;
    column_end(C);
}

const job_kind COLUMN_KIND = {batch_claim, drop, batch_is_ready, .exclusive = false};

static bool read_lengths(const request *R, const entry *E, proto_error *error)
{
    int64_t m;
    int64_t n;
    if (json_flag(R->header, "apart") && E->info.interleaved) {
        return proto_fail(
            error, PROTO_INVALID,
            "the blocks of \"%s\" are interleaved, so give f and z whole, in the order "
            "of K, and not as b and c or x and y",
            E->name);
    }
    if (json_item(R->header, "length")) {
        return json_integer(R->header, "length", 0, INT32_MAX, &m, error) &&
               (m == E->info.m + E->info.n ||
                proto_fail(error, PROTO_INVALID, "f has %ld values, but \"%s\" needs %ld", (long)m,
                           E->name, (long)(E->info.m + E->info.n)));
    }
    return json_integer(R->header, "m", 0, INT32_MAX, &m, error) &&
           json_integer(R->header, "n", 0, INT32_MAX, &n, error) &&
           ((m == E->info.m && n == E->info.n) ||
            proto_fail(error, PROTO_INVALID,
                       "b and c have %ld and %ld values, but \"%s\" needs %ld and %ld", (long)m,
                       (long)n, E->name, (long)E->info.m, (long)E->info.n));
}

static bool read_shape(const request *R, const entry *E, int64_t *count, proto_error *error)
{
    *count = 1;
    if (!read_lengths(R, E, error) ||
        (json_item(R->header, "columns") &&
         !json_integer(R->header, "columns", 1, PROTO_COLUMNS_MAX, count, error))) {
        return false;
    }
    size_t bytes =
        (E->info.m + E->info.n) * sizeof(double) * *count * (json_flag(R->header, "guess") ? 2 : 1);
    return bytes == R->body.length ||
           proto_fail(error, PROTO_INVALID, "the vectors need %zu bytes, but the body has %zu",
                      bytes, R->body.length);
}

/* Without memory for a history, the solve goes on without one. */
static stream *stream_for(const request *R, entry *E)
{
    int window = (int)proto_option_value(&R->options, PROTO_HISTORY);
    const char *name = R->options.stream;
    uint64_t owner = name[0] ? R->user : R->connection->number;
    return window > 0 ? streams_get(R->server, &E->streams, E->system, name, owner, window) : NULL;
}

/* The solutions replace the guesses, or else the right-hand sides. */
static tricg_request column_request(const solve *S, int index)
{
    request *R = S->request;
    int64_t m = S->entry->info.m;
    int64_t start = index * (m + S->entry->info.n);
    double *f = (double *)(void *)R->body.bytes + start;
    double *z = (double *)(void *)(R->body.bytes + S->first_byte) + start;
    return (tricg_request){
        .size = sizeof(tricg_request),
        .b = f,
        .c = f + m,
        .x = z,
        .y = z + m,
        .use_guess = json_flag(R->header, "guess"),
        .two_sided = S->method == PROTO_METHOD_TRICG ||
                     proto_option_value(&R->options, PROTO_TWO_SIDED) != 0,
        .rtol = proto_option_value(&R->options, PROTO_RTOL),
        .atol = proto_option_value(&R->options, PROTO_ATOL),
        .max_iterations = (int64_t)proto_option_value(&R->options, PROTO_MAX_ITER),
        .criterion = (tricg_criterion)proto_option_value(&R->options, PROTO_CRITERION),
    };
}

bool op_solve(request *R, entry *E, proto_error *error)
{
    int64_t count;
    if (!read_shape(R, E, &count, error)) {
        return false;
    }
    solve *S = calloc(1, sizeof *S + count * sizeof *S->columns);
    if (!S) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the request");
    }
    S->request = R;
    S->entry = hold(E);
    S->method = R->options.given[PROTO_METHOD] ? (proto_method)R->options.number[PROTO_METHOD]
                                               : R->server->settings.method;
    S->first_byte = json_flag(R->header, "guess") ? R->body.length / 2 : 0;
    S->last_byte = R->body.length;
    S->count = S->unfinished = (int)count;
    size_t need = tricg_workspace_need(E->system, 1);
    for (int i = 0; i < count; i++) {
        job *next = i + 1 < count ? &S->columns[i + 1].job : NULL;
        S->columns[i] =
            (column){{next, &COLUMN_KIND, R, E, need}, S, .request = column_request(S, i)};
        S->columns[i].trace.memory =
            charge_on(json_flag(R->header, "trace") ? &R->server->ledger : NULL, USE_WORKSPACES);
    }
    scheduler_add(&R->server->scheduler, &S->columns[0].job);
    if (count == 1 && !S->columns[0].request.two_sided && !solve_is_direct(S)) {
        S->stream = stream_for(R, E);
        S->columns[0].request.history = S->stream ? S->stream->history : NULL;
    }
    return true; /* NOLINT(clang-analyzer-unix.Malloc): the queue holds S through its columns */
}
