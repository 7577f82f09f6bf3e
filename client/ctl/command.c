#include "command.h"

#include "io/output.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

enum { ON_A_SYSTEM = TAKES_URL | TAKES_NAME };

const command COMMANDS[] = {
    {"load", command_load, "Give a system to the daemon, which prepares to solve it",
     " flow -A A.mtx -M M.mtx -N N.mtx", ON_A_SYSTEM | TAKES_MATRICES, PROTO_LOAD, show_load},
    {"update", command_load, "Give a loaded system new values for some of its blocks",
     " flow -M M2.mtx", ON_A_SYSTEM | TAKES_MATRICES | TAKES_VERSION, PROTO_UPDATE, show_update},
    {"submit", command_submit, "Solve a loaded system for each column of a right-hand side",
     " flow -b b.mtx -c c.mtx -o z.mtx --rtol 1e-10",
     .takes = ON_A_SYSTEM | TAKES_VECTORS | TAKES_VERSION},
    {"solve", command_solve,
     "Load and submit in one go, on a private daemon unless --url names one",
     " -A A.mtx -M M.mtx -b b.mtx -o z.mtx", .takes = TAKES_MATRICES | TAKES_VECTORS | TAKES_URL},
    {"svd", command_svd, "Print the singular values that were learnt, or learn them",
     " flow --plot spectrum.svg -o uv.npy", ON_A_SYSTEM | TAKES_SPECTRUM, PROTO_SVD, show_svd},
    {"list", command_query, "List the loaded systems", "", TAKES_URL, PROTO_LIST, show_list},
    {"info", command_query, "Describe a system and its subspace", " flow --json", ON_A_SYSTEM,
     PROTO_INFO, show_info},
    {"unload", command_query, "Forget a system", " flow", ON_A_SYSTEM, PROTO_UNLOAD, NULL},
    {"ping", command_query, "Check that the daemon answers", " --url ipc:///tmp/flow.sock",
     TAKES_URL, PROTO_PING, show_ping},
    {"stats", command_query, "Show the daemon's load, counters and memory", " --json", TAKES_URL,
     PROTO_STATS, show_stats},
    {"shutdown", command_shutdown, "Stop the daemon, and wait until it has gone", "", TAKES_URL,
     PROTO_SHUTDOWN, NULL},
    {"generate", command_generate, "Write a model problem", " stokes2d --cells 128 -o flow",
     .takes = TAKES_NAME | TAKES_MODEL},
    {0},
};

const command *command_find(const char *name)
{
    const command *each = COMMANDS;
    while (each->name && strcmp(each->name, name) != 0) {
        each++;
    }
    return each->name ? each : NULL;
}

exit_status complain(exit_status status, const char *format, ...)
{
    char text[2048];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);
    proto_make_printable(text);
    progress_clear();
    fflush(stdout);
    fprintf(stderr, "tricgctl: %s\n", text);
    return status;
}

exit_status complain_of_call(const tricg_client *client, tricg_client_code code)
{
    return complain(code == TRICG_CLIENT_NO_DAEMON ? STATUS_NO_DAEMON : STATUS_REFUSED, "%s",
                    tricg_client_error(client));
}

void warn_of_reading(const char *path, const reading *how)
{
    for (int i = 0; i < how->warnings; i++) {
        complain(STATUS_DONE, "warning: %s: %s", strcmp(path, "-") ? path : "standard input",
                 how->warning[i]);
    }
}

exit_status print_json(FILE *out, tricg_client *client, const cJSON *tree)
{
    const char *text = client_json(client, tree);
    if (!text) {
        return complain(STATUS_REFUSED, "out of memory");
    }
    fprintf(out, "%s\n", text);
    return STATUS_DONE;
}

bool uses_stdout(const arguments *given)
{
    static const flag_id OUTPUTS[] = {FLAG_OUTPUT, FLAG_TRACE, FLAG_PLOT};
    bool used = false;
    for (size_t i = 0; i < sizeof OUTPUTS / sizeof *OUTPUTS; i++) {
        used = used || (given->flag[OUTPUTS[i]] && output_is_stdout(given->flag[OUTPUTS[i]]));
    }
    return used;
}

exit_status print_reply(tricg_client *client, const arguments *given)
{
    progress_clear();
    if (json_text(client->reply, "notice")) {
        complain(STATUS_DONE, "note: %s", json_text(client->reply, "notice"));
    }
    if (given->flag[FLAG_JSON]) {
        return print_json(stdout, client, client->reply);
    }
    if (given->command->show) {
        given->command->show(client->reply);
    }
    return STATUS_DONE;
}

exit_status command_query(tricg_client *client, const arguments *given)
{
    tricg_client_code code = client_call(client, given->command->op, given->name);
    return code ? complain_of_call(client, code) : print_reply(client, given);
}

exit_status command_shutdown(tricg_client *client, const arguments *given)
{
    exit_status status = command_query(client, given);
    if (status == STATUS_DONE) {
        client_await_departure(client, INFINITY);
    }
    return status;
}
