/* tricg_mex(command, connection, ...): the gateway behind tricg.internal.Connection, its only user.
 * No command waits for the daemon's work: one begins a call, and "wait" is repeated until it ends.
 */
#include "answer.h"
#include "connection.h"
#include "fail.h"
#include "inputs.h"

#include <stdlib.h>
#include <string.h>

/* `in` starts at the connection's number. Returns the one output, or NULL. */
typedef mxArray *action(const mxArray *const *in);

static connection *existing(const mxArray *number)
{
    connection *link = connection_find(input_number(number));
    if (!link) {
        fail(TRICG_CLIENT_INVALID, "the connection has been closed");
    }
    return link;
}

static connection *unopened(const mxArray *number)
{
    connection *link = existing(number);
    if (link->client || link->daemon.url[0]) {
        fail(TRICG_CLIENT_INVALID, "the connection is open already");
    }
    return link;
}

/* A call that is still there has lost its caller. */
static connection *idle(const mxArray *number)
{
    connection *link = existing(number);
    connection_drop_call(link);
    if (!link->client) {
        fail(TRICG_CLIENT_INVALID, "the connection has not been opened");
    }
    return link;
}

/* Apart from opening, so that Ctrl-C cannot come between a daemon's start and its having an owner.
 * The number is the parent's, or 0. */
static mxArray *create(const mxArray *const *in)
{
    connection *link = connection_create(input_number(in[0]) == 0 ? 0 : existing(in[0])->number);
    if (!link) {
        fail(TRICG_CLIENT_NO_MEMORY, "out of memory for the connection");
    }
    return mxCreateDoubleScalar(link->number);
}

static mxArray *open_at(connection *link, const char *url)
{
    tricg_client_code code = tricg_client_create(&link->client, url[0] ? url : NULL);
    fail_unless_ok(code, link->client);
    return mxCreateString(url);
}

static mxArray *open_url(const mxArray *const *in)
{
    char url[TEXT_SIZE];
    input_text(in[1], url);
    return open_at(unopened(in[0]), url);
}

static mxArray *open_private(const mxArray *const *in)
{
    connection *link = unopened(in[0]);
    char workers[TEXT_SIZE];
    char why[800];
    input_text(in[1], workers);
    if (!private_daemon_start(&link->daemon, workers, why, sizeof why)) {
        fail(TRICG_CLIENT_NO_DAEMON, "%s", why);
    }
    return open_at(link, link->daemon.url);
}

/* [] restores the default. */
static mxArray *set_option(const mxArray *const *in)
{
    tricg_client *client = idle(in[0])->client;
    char option[TEXT_SIZE];
    char value[TEXT_SIZE];
    input_text(in[1], option);
    input_text(in[2], value);
    fail_unless_ok(tricg_client_set(client, option, mxIsChar(in[2]) ? value : NULL), client);
    return NULL;
}

/* Returns [] while the call runs. The answer is taken once, and "drop" then frees the call. */
static mxArray *wait_a_moment(const mxArray *const *in)
{
    connection *link = existing(in[0]);
    if (!link->call || !link->call->running) {
        fail(TRICG_CLIENT_INVALID, "no call is under way on this connection");
    }
    if (!call_wait(link->call)) {
        return NULL;
    }
    fail_unless_ok(link->call->code, link->client);
    return answer_of(link->call);
}

/* These two run in destructors, which must not fail. */

static mxArray *drop_call(const mxArray *const *in)
{
    connection *link = connection_find(input_number(in[0]));
    if (link) {
        connection_drop_call(link);
    }
    return NULL;
}

static mxArray *close_connection(const mxArray *const *in)
{
    const connection *link = connection_find(input_number(in[0]));
    if (link) {
        connection_close(link->number);
    }
    return NULL;
}

/* The system's name follows the connection, and then what that kind of call takes. */
static void begin(call_kind kind, const mxArray *const *in)
{
    connection *link = idle(in[0]);
    call *C = link->call = calloc(1, sizeof *C);
    if (!C) {
        fail(TRICG_CLIENT_NO_MEMORY, "out of memory for the call");
    }
    C->kind = kind;
    C->client = link->client;
    input_text(in[1], C->name);
    if (kind == CALL_LOAD || kind == CALL_UPDATE) {
        input_matrices(C, in + 2);
    } else if (kind == CALL_SOLVE) {
        input_right_hand_sides(C, in + 2);
    } else if (kind == CALL_SVD) {
        C->with_vectors = input_number(in[2]) != 0;
    }
    if (!call_start(C)) {
        fail(TRICG_CLIENT_NO_MEMORY, "cannot start a thread for the call");
    }
}

static const struct command {
    const char *name;
    int inputs;
    call_kind kind; /* that it begins, if it has no action */
    action *act;
} COMMANDS[] = {
    {"create", 1, .act = create},
    {"open", 2, .act = open_url},
    {"open_private", 2, .act = open_private},
    {"set", 3, .act = set_option},
    {"wait", 1, .act = wait_a_moment},
    {"drop", 1, .act = drop_call},
    {"close", 1, .act = close_connection},
    {"ping", 2, .kind = CALL_PING},
    {"info", 2, .kind = CALL_INFO},
    {"unload", 2, .kind = CALL_UNLOAD},
    {"load", 2 + BLOCK_COUNT, .kind = CALL_LOAD},
    {"update", 2 + BLOCK_COUNT, .kind = CALL_UPDATE},
    {"solve", 6, .kind = CALL_SOLVE},
    {"svd", 3, .kind = CALL_SVD},
};

static const struct command *find_command(int count, const mxArray *const *arguments)
{
    char name[TEXT_SIZE] = "";
    if (count > 0) {
        input_text(arguments[0], name);
    }
    for (size_t i = 0; i < sizeof COMMANDS / sizeof *COMMANDS; i++) {
        if (strcmp(name, COMMANDS[i].name) == 0 && count == 1 + COMMANDS[i].inputs) {
            return &COMMANDS[i];
        }
    }
    fail(TRICG_CLIENT_INVALID, "this is the inside of the tricg package; see help tricg.connect");
}

void mexFunction(int nlhs, mxArray *plhs[], int nrhs, const mxArray *prhs[])
{
    /* The connections outlive "clear mex", as do nng's threads. */
    if (!mexIsLocked()) {
        mexLock();
        mexAtExit(connection_close_all);
    }
    const struct command *command = find_command(nrhs, prhs);
    mxArray *output = NULL;
    if (command->act) {
        output = command->act(prhs + 1);
    } else {
        begin(command->kind, prhs + 1);
    }
    if (nlhs > 0) {
        plhs[0] = output ? output : mxCreateDoubleMatrix(0, 0, mxREAL);
    }
}
