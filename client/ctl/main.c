#include "command.h"
#include "private.h"

static exit_status run_at(const char *url, bool own, const arguments *given)
{
    tricg_client *client;
    tricg_client_code code = tricg_client_create(&client, url);
    code = code ? code : tricg_client_set(client, "token-file", given->flag[FLAG_TOKEN_FILE]);
    if (code == TRICG_CLIENT_OK) {
        client->options = given->options;
        if (own) {
            tricg_client_set(client, "reconnect", "0"); /* a private daemon never comes back */
        }
        code = client_connect(client);
    }
    exit_status status = STATUS_DONE;
    if (code == TRICG_CLIENT_OK) {
        progress_watch(client);
        status = given->command->run(client, given);
        progress_clear();
    } else {
        status = complain_of_call(client, code);
    }
    tricg_client_close(client);
    return status;
}

static exit_status run(const arguments *given)
{
    if (given->flag[FLAG_HELP]) {
        help_print(given->command);
        return STATUS_DONE;
    }
    if (given->flag[FLAG_VERSION]) {
        puts("tricgctl " TRICG_VERSION);
        return STATUS_DONE;
    }
    if (check_outputs(given) != STATUS_DONE) {
        return STATUS_REFUSED;
    }
    proto_error error;
    if (given->name && !given->name[0] && !proto_check_name(given->name, "system", &error)) {
        return complain(STATUS_REFUSED, "%s", error.message);
    }
    if (given->command->takes & TAKES_URL &&
        (given->flag[FLAG_URL] || given->command->run != command_solve)) {
        return run_at(given->flag[FLAG_URL], false, given);
    }
    if (given->command->takes & TAKES_MODEL) {
        return given->command->run(NULL, given);
    }
    failure why;
    const char *url = private_start(&why);
    exit_status status =
        url ? run_at(url, true, given) : complain(STATUS_NO_DAEMON, "%s", why.message);
    private_stop();
    return status;
}

int main(int argc, char **argv)
{
    arguments given;
    proto_error error;
    if (!arguments_parse(&given, argc, argv, &error)) {
        return complain(STATUS_USAGE, "%s; try `tricgctl %s%s--help`", error.message,
                        given.command ? given.command->name : "", given.command ? " " : "");
    }
    exit_status status = run(&given);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        return complain(STATUS_REFUSED, "cannot write to standard output");
    }
    return status;
}
