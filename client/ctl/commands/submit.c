/* Solving the columns of a right-hand side, in order as one stream, or in independent groups. */
#include "command.h"
#include "io/output.h"
#include "traces.h"
#include "vectors.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { GROUP_BYTES = 256 << 20, SMALLEST_GROUP = 8 };

typedef struct submission {
    tricg_client *client;
    const char *name;
    vectors vectors;
    FILE *report;
    traces traces;
    double *f, *z; /* one group's right-hand sides, and all the solutions */
    int64_t solved, unconverged;
    tricg_client_status fault; /* of the last column that did not converge */
    bool could_factor;         /* that column: no method that factors K was in use */
    bool singular;
    char notice[sizeof(tricg_client_result){0}.notice]; /* the first */
    double worst_error[2];                              /* of x and y, in those that did */
    double worst_unshifted;                             /* relative residual */
} submission;

/* The reply names the method, which may be the system's or the daemon's, unless that is too old. */
static bool could_factor(const tricg_client *client, const tricg_client_result *result)
{
    int method =
        proto_find_word(PROTO_OPTIONS[PROTO_METHOD].choices, json_text(client->reply, "method"));
    method = method < 0 ? (int)proto_option_value(&client->options, PROTO_METHOD) : method;
    return method != PROTO_METHOD_DIRECT && method != PROTO_METHOD_AUTO &&
           strcmp(result->method, "direct") != 0;
}

static exit_status report(submission *S, int index, const tricg_client_result *result)
{
    cJSON *object = cJSON_GetArrayItem(json_item(S->client->reply, "results"), index);
    int64_t column = ++S->solved;
    S->singular |= result->singular;
    if (!S->notice[0]) {
        memcpy(S->notice, result->notice, sizeof S->notice);
    }
    if (result->status != TRICG_CLIENT_CONVERGED) {
        S->unconverged++;
        S->fault = result->status;
        S->could_factor = could_factor(S->client, result);
    } else if (result->residual > proto_option_value(&S->client->options, PROTO_ATOL)) {
        S->worst_error[0] = fmax(S->worst_error[0], result->x_error);
        S->worst_error[1] = fmax(S->worst_error[1], result->y_error);
    }
    S->worst_unshifted = fmax(S->worst_unshifted, json_number(object, "unshifted_residual") /
                                                      json_number(object, "rhs_norm"));
    if (S->vectors.given->flag[FLAG_JSON]) {
        json_add_number(object, "column", (double)column);
        return print_json(S->report, S->client, object);
    }
    if (column == 1) {
        fprintf(S->report, "%6s %-15s %-8s %10s %9s %8s %8s %8s\n", "column", "status", "method",
                "iterations", "deflation", "residual", "relative", "seconds");
    }
    fprintf(S->report, "%6" PRId64 " %-15s %-8s %10" PRId64 " %9d %8.1e %8.1e %8.3f\n", column,
            PROTO_STATUSES[result->status], result->method, result->iterations, result->deflation,
            result->residual, result->relative_residual, result->seconds);
    return STATUS_DONE;
}

static exit_status solve_group(submission *S, int count)
{
    const vectors *V = &S->vectors;
    client_column columns[PROTO_COLUMNS_MAX];
    tricg_client_result results[PROTO_COLUMNS_MAX];
    for (int i = 0; i < count; i++) {
        double *f = S->f + i * (V->m + V->n);
        double *z = S->z + (S->solved + i) * (V->m + V->n);
        vectors_column(V, S->solved + i, f, z);
        results[i] = (tricg_client_result){.size = sizeof *results};
        columns[i] = (client_column){f,
                                     f + V->m,
                                     z,
                                     z + V->m,
                                     &results[i],
                                     .whole_f = V->given->flag[FLAG_RHS] != NULL,
                                     .whole_z = true,
                                     .solved = S->solved,
                                     .unsent = V->columns - S->solved - count};
    }
    tricg_client_code code = client_solve_columns(S->client, S->name, V->m, V->n, columns, count,
                                                  V->given->flag[FLAG_GUESS] != NULL);
    progress_clear();
    exit_status status = code ? complain_of_call(S->client, code) : STATUS_DONE;
    if (!code && traces_are_wanted(V->given) && !traces_take(&S->traces, S->client)) {
        complain(STATUS_DONE, "warning: a trace is missing, for lack of memory");
    }
    for (int i = 0; i < count && status == STATUS_DONE; i++) {
        status = report(S, i, &results[i]);
    }
    fflush(S->report);
    return status;
}

static exit_status solve_all(submission *S)
{
    const vectors *V = &S->vectors;
    size_t column_bytes = (V->m + V->n) * sizeof(double) + 1;
    int64_t group = 1;
    if (V->given->flag[FLAG_INDEPENDENT]) {
        group =
            column_bytes * PROTO_COLUMNS_MAX <= GROUP_BYTES ? PROTO_COLUMNS_MAX : SMALLEST_GROUP;
        tricg_client_set(S->client, "history", "0");
    }
    S->client->extra_wanted = traces_are_wanted(V->given) ? "trace" : NULL;
    S->f = calloc(group, column_bytes);
    S->z = calloc(V->columns, column_bytes);
    if (!S->f || !S->z) {
        return complain(STATUS_REFUSED, "out of memory for %" PRId64 " columns", V->columns);
    }
    exit_status status = STATUS_DONE;
    while (status == STATUS_DONE && S->solved < V->columns) {
        int64_t left = V->columns - S->solved;
        status = solve_group(S, (int)(left < group ? left : group));
    }
    return status;
}

static const char *advice(const submission *S)
{
    bool iterated = S->could_factor;
    switch (S->fault) {
    case TRICG_CLIENT_ITERATION_LIMIT:
        return iterated
                   ? "try --method direct or auto, --weight auto, or else a larger --max-iter or "
                     "--deflate"
                   : "try a larger --max-iter; `tricgctl info` says whether K could be factored";
    case TRICG_CLIENT_DEADLINE:
        return iterated ? "try --method direct or auto, or else a longer --timeout"
                        : "try a longer --timeout";
    case TRICG_CLIENT_STAGNATED:
        return iterated ? "rounding stopped it, so try --method direct or auto, --weight auto, or "
                          "else a larger --rtol"
                        : "rounding stopped it, so try a larger --rtol";
    case TRICG_CLIENT_INCONSISTENT:
        return "the system is inconsistent: K is singular, and the right-hand side is not in its "
               "range, as when a closed domain has a net inflow";
    default:
        return "the daemon was stopping, so submit it again";
    }
}

/* What "converged" alone would hide. */
static void comment(const submission *S)
{
    const proto_options *options = &S->client->options;
    double rtol = proto_option_value(options, PROTO_RTOL);
    if (S->notice[0]) {
        complain(STATUS_DONE, "note: %s", S->notice);
    }
    if (S->singular) {
        complain(STATUS_DONE, "warning: K has a null vector outside the multipliers' block, so the "
                              "solution may not be unique; is a boundary condition missing?");
    }
    if (rtol >= 1) {
        complain(STATUS_DONE, "warning: --rtol %g is met even by zero; did you mean 1e-%g?", rtol,
                 rtol < 17 ? rtol : 8);
    }
    for (int i = 0; i < 2 && rtol < 1; i++) {
        if (S->worst_error[i] > fmax(1000 * rtol, 1e-5)) {
            complain(STATUS_DONE, "warning: the error of %s may be as much as %.0e of its size; %s",
                     i ? "y" : "x", S->worst_error[i],
                     proto_option_value(options, PROTO_CRITERION) != 0
                         ? "--criterion residual does not test it"
                         : "the other terms are so much larger that their rounding may reach it");
        }
    }
    if (json_text(S->client->reply, "advice")) {
        complain(STATUS_DONE, "note: %s", json_text(S->client->reply, "advice"));
    }
    if (S->worst_unshifted > 0) {
        complain(STATUS_DONE,
                 "note: without its shift, the system has a relative residual of up to %.1e",
                 S->worst_unshifted);
    }
}

/* Whatever was solved is written, even if a later column failed. */
static exit_status conclude(const submission *S, exit_status status)
{
    const vectors *V = &S->vectors;
    const char *path = V->given->flag[FLAG_OUTPUT];
    failure why;
    if (S->solved > 0 && !(output_write(path, V->m + V->n, S->solved, S->z, &why) &&
                           traces_write(&S->traces, V->given, &why))) {
        return complain(STATUS_REFUSED, "%s", why.message);
    }
    comment(S);
    if (status != STATUS_DONE && S->solved > 0) {
        return complain(status, "%s has only the first %" PRId64 " of %" PRId64 " columns", path,
                        S->solved, V->columns);
    }
    if (S->unconverged > 0) {
        return complain(STATUS_NOT_CONVERGED,
                        "%" PRId64 " of %" PRId64 " columns did not converge; %s has their best "
                        "iterates; %s",
                        S->unconverged, V->columns, path, advice(S));
    }
    return status;
}

/* Leaves the system's description in client->reply. */
static exit_status find_system(const submission *S, bool loading)
{
    if (loading) {
        return load_files(S->client, S->vectors.given, S->name);
    }
    tricg_client_code code = client_call(S->client, PROTO_INFO, S->name);
    return code ? complain_of_call(S->client, code) : STATUS_DONE;
}

static bool is_identity(const cJSON *description, const char *block)
{
    const char *kind = json_text(json_item(description, block), "kind");
    return kind && strcmp(kind, "identity") == 0;
}

static bool fit_to_system(submission *S, failure *why)
{
    int64_t m;
    int64_t n;
    proto_error error;
    if (!json_integer(S->client->reply, "m", 0, INT32_MAX, &m, &error) ||
        !json_integer(S->client->reply, "n", 0, INT32_MAX, &n, &error)) {
        return failure_set(why, "in the daemon's reply, %s", error.message);
    }
    if (json_flag(json_item(S->client->reply, "K"), "interleaved") &&
        !S->vectors.given->flag[FLAG_RHS]) {
        return failure_set(why, "the blocks of K are interleaved, so give the right-hand side "
                                "whole, with --rhs; if they are not, load it with --split");
    }
    S->vectors.only_a = is_identity(S->client->reply, "M") && is_identity(S->client->reply, "N");
    return vectors_fit(&S->vectors, m, n, why);
}

/* Mistakes in the files are found before the slow parts. */
static exit_status submit(tricg_client *client, const arguments *given, const char *name,
                          bool loading)
{
    const char *path = given->flag[FLAG_OUTPUT];
    submission S = {client, name, .report = uses_stdout(given) ? stderr : stdout};
    failure why;
    exit_status status = vectors_read(&S.vectors, given, &why) && output_check_format(path, &why) &&
                                 traces_check(given, &why)
                             ? find_system(&S, loading)
                             : complain(STATUS_REFUSED, "%s", why.message);
    if (status == STATUS_DONE) {
        status = fit_to_system(&S, &why) ? conclude(&S, solve_all(&S))
                                         : complain(STATUS_REFUSED, "%s", why.message);
    }
    vectors_free(&S.vectors);
    traces_free(&S.traces);
    free(S.f);
    free(S.z);
    return status;
}

exit_status command_submit(tricg_client *client, const arguments *given)
{
    return submit(client, given, given->name, false);
}

exit_status command_solve(tricg_client *client, const arguments *given)
{
    return submit(client, given, TRICG_CLIENT_PRIVATE, true);
}
