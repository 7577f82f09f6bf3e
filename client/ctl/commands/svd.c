/* The singular values of a system, with their plot and their vectors. */
#include "command.h"
#include "io/output.h"
#include "io/plot.h"

static bool write_plot(const arguments *given, const tricg_client_spectrum *spectrum, failure *why)
{
    char title[PROTO_NAME_MAX + 64];
    snprintf(title, sizeof title, "The largest singular values of %s", given->name);
    curve values = {.values = spectrum->values, .count = spectrum->count, .first = 1};
    return plot_write(given->flag[FLAG_PLOT],
                      &(plot){title, "number", "elliptic singular value", &values, 1, .dots = true},
                      why);
}

static bool write_files(const arguments *given, const tricg_client_spectrum *spectrum, failure *why)
{
    const char *path = given->flag[FLAG_OUTPUT];
    if ((path || given->flag[FLAG_PLOT]) && !spectrum->singular) {
        return failure_set(why, "singular values and vectors need the system to have --weight n");
    }
    if (path && spectrum->count == 0) {
        return failure_set(why,
                           "there are no vectors to write; load the system again with --deflate k");
    }
    return (!path ||
            output_write(path, spectrum->length, spectrum->count, spectrum->vectors, why)) &&
           (!given->flag[FLAG_PLOT] || write_plot(given, spectrum, why));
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
    tricg_client_spectrum spectrum = {.size = sizeof spectrum};
    tricg_client_code code = tricg_client_svd(client, given->name, path != NULL, &spectrum);
    if (code != TRICG_CLIENT_OK) {
        return complain_of_call(client, code);
    }
    progress_clear();
    if (!write_files(given, &spectrum, &why)) {
        return complain(STATUS_REFUSED, "%s", why.message);
    }
    return uses_stdout(given) ? STATUS_DONE : print_reply(client, given);
}
