#include "ops/column.h"

#include "ops/results.h"

#include <string.h>

bool solve_is_direct(const solve_t *solve)
{
    return solve->method == PROTO_METHOD_DIRECT ||
           (solve->method == PROTO_METHOD_AUTO && entry_solver_info(solve->entry).direct) ||
           (solve->method == PROTO_METHOD_NONE && entry_solver_info(solve->entry).notice[0]);
}

/* It ends with the true residual, and follows the solutions. Without room, it is left out. */
static int64_t append_trace(solve_t *solve, column_t *column)
{
    buffer_t *body = &solve->request->body;
    trace_t *trace = &column->trace;
    trace_record(trace, column->result.iterations, column->result.residual);
    size_t end = solve->last_byte + trace->length * sizeof *trace->residuals;
    if (trace->length == 0 ||
        (end > body->memory.bytes && !charge_reserve(&body->memory, end, FOR_HISTORY)) ||
        !buffer_resize(body, end, &(proto_error){0})) {
        return 0;
    }
    memcpy(body->bytes + solve->last_byte, trace->residuals, end - solve->last_byte);
    solve->last_byte = end;
    return trace->length;
}

static void reply(solve_t *solve)
{
    entry_t *entry = solve->entry;
    for (int i = 0; i < solve->count; i++) {
        proto_error error = solve->shortage.code ? solve->shortage : solve->columns[i].job.error;
        if (error.code == PROTO_INVALID && solve->count > 1) {
            proto_set_error(&error, error.code, "column %d: %s", i + 1,
                            solve->columns[i].job.error.message);
        }
        if (error.code != PROTO_OK) {
            request_refuse(solve->request, &error);
            return;
        }
    }
    cJSON *header = cJSON_CreateObject();
    cJSON *results = cJSON_AddArrayToObject(header, "results");
    bool built = results != NULL && method_describe(header, solve->method);
    for (column_t *each = solve->columns; built && each < solve->columns + solve->count; each++) {
        built = results_add_solve(results, entry, solve->version, &each->result,
                                  solve->request->arguments.trace ? append_trace(solve, each) : -1);
        entry->recent[(int64_t)entry->solves++ % ENTRY_RECENT] = each->result.iterations;
    }
    tricg_solver_info solver = entry_solver_info(entry);
    bool deflated = solve->method == PROTO_METHOD_DEFLATED ||
                    (solve->method == PROTO_METHOD_NONE && !solver.notice[0]);
    if (built && solver.advice[0] && deflated) {
        built = cJSON_AddStringToObject(header, "advice", solver.advice);
    }
    request_answer_with_body(solve->request, json_complete(header, built), solve->first_byte,
                             solve->last_byte);
}

void column_end(job_t *job)
{
    const column_t *column = OWNER_OF(job, column_t, job);
    solve_t *solve = column->solve;
    if (job->error.code == PROTO_OK) {
        solve->service->solves[column->result.status]++;
        solve->service->iterations += (double)column->result.iterations;
        histogram_add(&solve->service->solve_seconds, column->result.seconds);
    }
    if (!solve->shortage.code &&
        (job->error.code == PROTO_BUSY || job->error.code == PROTO_NO_MEMORY)) {
        solve->shortage = job->error;
        ticket_settle(&solve->request->ticket, TICKET_CANCELLED);
    }
    if (--solve->unfinished == 0) {
        solve->entry->solving -= solve->keeps_factor;
        reply(solve);
        for (int i = 0; i < solve->count; i++) {
            trace_free(&solve->columns[i].trace);
        }
        release(solve->stream);
        release(solve->entry);
        free(solve);
    }
}
