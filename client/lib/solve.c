#include "solve.h"

#include "call.h"
#include "retry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static tricg_client_code check_columns(tricg_client *client, int64_t m, int64_t n,
                                       const client_column *columns, int count)
{
    if (m < 0 || n < 0 || m > INT32_MAX || n > INT32_MAX) {
        return client_fail(client, TRICG_CLIENT_INVALID, "m or n is negative or too large");
    }
    for (int i = 0; i < count; i++) {
        const client_column *column = &columns[i];
        if ((!column->x && m > 0) || (!column->y && n > 0)) {
            return client_fail(client, TRICG_CLIENT_INVALID, "x or y is NULL");
        }
        if (!column->result || column->result->size <= sizeof(size_t)) {
            return client_fail(client, TRICG_CLIENT_INVALID,
                               "the result needs `size` set to the sizeof its struct");
        }
    }
    return TRICG_CLIENT_OK;
}

static bool read_result(const cJSON *object, tricg_client_result *result)
{
    const char *status = json_text(object, "status");
    const char *method = json_text(object, "method");
    const char *weight = json_text(object, "weight");
    const char *inverse = json_text(object, "inverse");
    const char *norm = json_text(object, "norm");
    const char *notice = json_text(object, "notice");
    bool shifted = !weight || json_item(object, "unshifted_residual");
    int64_t iterations;
    int64_t deflation;
    int64_t version;
    proto_error error;
    if (!status || !method ||
        !json_integer(object, "version", 0, (int64_t)1 << 53, &version, &error) ||
        !json_integer(object, "deflation", 0, INT32_MAX, &deflation, &error) ||
        !json_integer(object, "iterations", 0, (int64_t)1 << 53, &iterations, &error)) {
        return false;
    }
    int known = proto_find_word(PROTO_STATUSES, status); /* any newer one is not convergence */
    tricg_client_result ours = {
        .size = result->size,
        .status = known >= 0 ? known : TRICG_CLIENT_STAGNATED,
        .deflation = (int)deflation,
        .iterations = iterations,
        .residual = json_number(object, "residual"),
        .relative_residual = json_number(object, "relative_residual"),
        .seconds = json_number(object, "seconds"),
        .version = version,
        .backward_error = json_number(object, "backward_error"),
        .x_error = json_number(object, "x_error"),
        .y_error = json_number(object, "y_error"),
        .unshifted_residual = json_number(object, shifted ? "unshifted_residual" : "residual"),
        .diagonal_norm = norm && strcmp(norm, "diagonals") == 0,
        .measured = json_flag(object, "measured"),
        .singular = json_flag(object, "singular"),
    };
    snprintf(ours.inverse, sizeof ours.inverse, "%s", inverse ? inverse : "");
    snprintf(ours.notice, sizeof ours.notice, "%s", notice ? notice : "");
    snprintf(ours.weight, sizeof ours.weight, "%s", weight ? weight : "");
    snprintf(ours.method, sizeof ours.method, "%s", method);
    memcpy(result, &ours, result->size < sizeof ours ? result->size : sizeof ours);
    return true;
}

/* The daemon counts the request's own columns by itself. */
static bool expect_solves(const tricg_client *client, const client_column *first, int count,
                          cJSON *header)
{
    const char *name = PROTO_OPTIONS[PROTO_EXPECT_SOLVES].name;
    cJSON *options = cJSON_GetObjectItemCaseSensitive(header, "options");
    double told = proto_option_value(&client->options, PROTO_EXPECT_SOLVES) - (double)first->solved;
    double known = (double)(count + first->unsent);
    double expected = told > known ? told : known;
    cJSON_DeleteItemFromObjectCaseSensitive(options, name);
    return expected <= count || json_add_number(options, name, expected);
}

tricg_client_code client_solve_columns(tricg_client *client, const char *name, int64_t m, int64_t n,
                                       const client_column *columns, int count, bool use_guess)
{
    cJSON *header;
    tricg_client_code code = client_begin(client, PROTO_SOLVE, name, &header);
    code = code ? code : check_columns(client, m, n, columns, count);
    if (code != TRICG_CLIENT_OK) {
        cJSON_Delete(header);
        return code;
    }
    bool whole = n == 0 && !columns[0].apart;
    bool sized =
        whole ? json_add_number(header, "length", (double)m)
              : json_add_number(header, "m", (double)m) && json_add_number(header, "n", (double)n);
    if (!sized || (count > 1 && !json_add_number(header, "columns", count)) ||
        (columns[0].apart && !cJSON_AddTrueToObject(header, "apart")) ||
        (columns[0].whole_f && !cJSON_AddTrueToObject(header, "whole_f")) ||
        (columns[0].whole_z && !cJSON_AddTrueToObject(header, "whole_z")) ||
        !expect_solves(client, columns, count, header) ||
        (use_guess && !cJSON_AddTrueToObject(header, "guess"))) {
        cJSON_Delete(header);
        header = NULL;
    }

    /* Every (b, c), then every (x, y): those go out as the guess, and come back as the answer. */
    client_array arrays[4 * PROTO_COLUMNS_MAX];
    client_array *solutions = arrays + 2 * (ptrdiff_t)count;
    for (ptrdiff_t i = 0; i < count; i++) {
        arrays[2 * i] = (client_array){columns[i].b, NULL, m * sizeof(double)};
        arrays[2 * i + 1] = (client_array){columns[i].c, NULL, n * sizeof(double)};
        solutions[2 * i] = (client_array){columns[i].x, columns[i].x, m * sizeof(double)};
        solutions[2 * i + 1] = (client_array){columns[i].y, columns[i].y, n * sizeof(double)};
    }
    code = client_request(client, header, (client_body){arrays, (use_guess ? 4 : 2) * count},
                          (client_body){solutions, 2 * count});
    for (int i = 0; i < count && code == TRICG_CLIENT_OK; i++) {
        const cJSON *object = cJSON_GetArrayItem(json_item(client->reply, "results"), i);
        if (!read_result(object, columns[i].result)) {
            code = client_fail(client, TRICG_CLIENT_PROTOCOL, "the reply lacks a result");
        }
    }
    return code;
}

/* NOLINTBEGIN(readability-non-const-parameter): x, y and z are written through the column */

tricg_client_code tricg_client_solve(tricg_client *client, const char *name, int64_t m, int64_t n,
                                     const double *b, const double *c, double *x, double *y,
                                     tricg_client_result *result)
{
    client_column column = {b, c, x, y, result, .apart = client_are_apart(m, b, c, x, y)};
    return client_solve_columns(client, name, m, n, &column, 1, false);
}

tricg_client_code tricg_client_solve_from(tricg_client *client, const char *name, int64_t m,
                                          int64_t n, const double *b, const double *c, double *x,
                                          double *y, tricg_client_result *result)
{
    client_column column = {b, c, x, y, result, .apart = client_are_apart(m, b, c, x, y)};
    return client_solve_columns(client, name, m, n, &column, 1, true);
}

tricg_client_code tricg_client_solve_stacked(tricg_client *client, const char *name, int64_t length,
                                             const double *f, double *z, bool use_guess,
                                             tricg_client_result *result)
{
    return client_solve_columns(client, name, length, 0,
                                &(client_column){f, NULL, z, NULL, result, .apart = false}, 1,
                                use_guess);
}

/* NOLINTEND(readability-non-const-parameter) */

/* The daemon numbers the columns of one request, if it has several, and the caller all of them. */
static void renumber_column(tricg_client *client, int first, int group)
{
    static const char WORD[] = "column ";
    proto_error told = client->error;
    char *rest = told.message;
    if (group == 1) {
        proto_set_error(&client->error, told.code, "%s%d: %s", WORD, first + 1, rest);
    } else if (strncmp(rest, WORD, strlen(WORD)) == 0) {
        long number = strtol(rest + strlen(WORD), &rest, 10);
        proto_set_error(&client->error, told.code, "%s%ld%s", WORD, first + number, rest);
    }
}

tricg_client_code tricg_client_solve_many(tricg_client *client, const char *name, int64_t m,
                                          int64_t n, int count, const double *f, double *z,
                                          tricg_client_result *results)
{
    if (client_check_handle(client) != TRICG_CLIENT_OK) {
        return TRICG_CLIENT_INVALID;
    }
    if (count < 1 || !f || !z || !results) {
        return client_fail(client, TRICG_CLIENT_INVALID, "there is no column, or an array is NULL");
    }
    tricg_client_code code =
        check_columns(client, m, n, &(client_column){f, f, z, z, results, .apart = false}, 1);
    for (int first = 0; first < count && code == TRICG_CLIENT_OK; first += PROTO_COLUMNS_MAX) {
        client_column columns[PROTO_COLUMNS_MAX];
        int group = count - first < PROTO_COLUMNS_MAX ? count - first : PROTO_COLUMNS_MAX;
        for (int i = 0; i < group; i++) {
            int64_t start = (first + i) * (m + n);
            tricg_client_result *result = (void *)((char *)results + (first + i) * results->size);
            result->size = results->size;
            columns[i] = (client_column){
                f + start, f + start + m,   z + start,       z + start + m,
                result,    .whole_f = true, .solved = first, .unsent = count - first - group};
        }
        client->continuing = first > 0;
        code = client->continuing && atomic_load(&client->cancelled)
                   ? client_fail(client, TRICG_CLIENT_INTERRUPTED, "the call was cancelled")
                   : client_solve_columns(client, name, m, n, columns, group, false);
        if (code == TRICG_CLIENT_INVALID && first > 0) {
            renumber_column(client, first, group);
        }
    }
    client->continuing = false;
    return code;
}
