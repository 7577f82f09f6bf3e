/* The singular values of a system, with their plot and their vectors. */
#include "command.h"
#include "io/output.h"
#include "io/plot.h"

#include <stdlib.h>

static bool write_plot(const arguments *given, const cJSON *list, failure *why)
{
    int count = cJSON_GetArraySize(list);
    double *values = calloc(count + 1, sizeof *values);
    if (!values) {
        return failure_set(why, "out of memory");
    }
    for (int i = 0; i < count; i++) {
        values[i] = cJSON_GetNumberValue(cJSON_GetArrayItem(list, i));
    }
    char title[PROTO_NAME_MAX + 64];
    snprintf(title, sizeof title, "The largest singular values of %s", given->name);
    curve spectrum = {.values = values, .count = count, .first = 1};
    bool done = plot_write(
        given->flag[FLAG_PLOT],
        &(plot){title, "number", "elliptic singular value", &spectrum, 1, .dots = true}, why);
    free(values);
    return done;
}

static bool write_files(const tricg_client *client, const arguments *given, failure *why)
{
    const char *path = given->flag[FLAG_OUTPUT];
    const cJSON *values = json_item(client->reply, "singular_values");
    int64_t count = cJSON_GetArraySize(values);
    if ((path || given->flag[FLAG_PLOT]) && json_item(client->reply, "eigenvalues")) {
        return failure_set(why, "singular values and vectors need the system to have --weight n");
    }
    if (path && count == 0) {
        return failure_set(why,
                           "there are no vectors to write; load the system again with --deflate k");
    }
    return (!path || output_write(path, (int64_t)(client->extra_bytes / sizeof(double)) / count,
                                  count, client->extra, why)) &&
           (!given->flag[FLAG_PLOT] || write_plot(given, values, why));
}

exit_status command_svd(tricg_client *client, const arguments *given)
{
    const char *path = given->flag[FLAG_OUTPUT];
    const char *drawing = given->flag[FLAG_PLOT];
    failure why;
    if ((path && !output_check_format(path, &why)) ||
        (drawing && !output_check_plot(drawing, &why))) {
        return complain(STATUS_REFUSED, "%s", why.message);
    }
    client->extra_wanted = path ? "vectors" : NULL;
    tricg_client_code code = client_call(client, PROTO_SVD, given->name);
    if (code != TRICG_CLIENT_OK) {
        return complain_of_call(client, code);
    }
    progress_clear();
    if (!write_files(client, given, &why)) {
        return complain(STATUS_REFUSED, "%s", why.message);
    }
    return uses_stdout(given) ? STATUS_DONE : print_reply(client, given);
}
