#include "traces.h"

#include "io/output.h"

#include <math.h>
#include <stdlib.h>

bool traces_check(const arguments *given, failure *why)
{
    return (!given->flag[FLAG_TRACE] || output_check(given->flag[FLAG_TRACE], why)) &&
           (!given->flag[FLAG_PLOT] || output_check_plot(given->flag[FLAG_PLOT], why));
}

static bool make_room(traces *T)
{
    size_t count = T->count + 1;
    curve *curves = reallocarray(T->curves, count, sizeof *curves);
    T->curves = curves ? curves : T->curves;
    double *norms = reallocarray(T->norms, count, sizeof *norms);
    T->norms = norms ? norms : T->norms;
    double **values = reallocarray(T->values, count, sizeof *values);
    T->values = values ? values : T->values;
    return curves && norms && values;
}

static bool add(traces *T, const cJSON *result, const double *residuals, int64_t length)
{
    double *values = make_room(T) ? calloc(length + 1, sizeof *values) : NULL;
    if (!values) {
        return false;
    }
    double norm = T->norms[T->count] = json_number(result, "rhs_norm");
    for (int64_t i = 0; i < length; i++) {
        values[i] = norm > 0 ? residuals[i] / norm : 0;
    }
    const char *method = json_text(result, "method");
    curve *C = &T->curves[T->count];
    *C = (curve){.values = values, .count = length};
    T->values[T->count++] = values;
    snprintf(C->label, sizeof C->label, "column %ld, %s", (long)T->count, method ? method : "?");
    return true;
}

bool traces_take(traces *T, const tricg_client *client)
{
    int64_t taken = 0;
    int64_t all = (int64_t)(client->extra_bytes / sizeof(double));
    for (const cJSON *result = json_item(client->reply, "results")->child; result;
         result = result->next) {
        int64_t length;
        if (!json_integer(result, "trace_length", 0, all - taken, &length, &(proto_error){0}) ||
            !add(T, result, length > 0 ? client->extra + taken : NULL, length)) {
            return false;
        }
        taken += length;
    }
    return true;
}

static void print_table(FILE *file, const void *context)
{
    const traces *T = context;
    fputs("column,iteration,residual,relative_residual\n", file);
    for (int64_t j = 0; j < T->count; j++) {
        for (int64_t i = 0; i < T->curves[j].count; i++) {
            double relative = T->curves[j].values[i];
            fprintf(file, "%ld,%ld,%.15e,%.15e\n", (long)j + 1, (long)i, relative * T->norms[j],
                    relative);
        }
    }
}

bool traces_write(const traces *T, const arguments *given, failure *why)
{
    char title[PROTO_NAME_MAX + 32];
    snprintf(title, sizeof title, "Convergence%s%s", given->name ? " on " : "",
             given->name ? given->name : "");
    double tolerance = proto_option_value(&given->options, PROTO_RTOL);
    if (T->count > 0 && T->norms[0] > 0) {
        tolerance += proto_option_value(&given->options, PROTO_ATOL) / T->norms[0];
    }
    plot P = {title,
              "iteration",
              "relative residual",
              T->curves,
              T->count,
              .dots = false,
              .level = fmin(tolerance, 1),
              T->count > 1 && given->options.given[PROTO_ATOL] ? "tolerance of column 1"
                                                               : "tolerance"};
    return (!given->flag[FLAG_TRACE] ||
            output_print(given->flag[FLAG_TRACE], print_table, T, why)) &&
           (!given->flag[FLAG_PLOT] || plot_write(given->flag[FLAG_PLOT], &P, why));
}

void traces_free(traces *T)
{
    for (int64_t j = 0; j < T->count; j++) {
        free(T->values[j]);
    }
    free(T->values);
    free(T->norms);
    free(T->curves);
}
