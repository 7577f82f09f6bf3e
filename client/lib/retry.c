/* When a request is sent again: only if the daemon is known not to have run it, or if running it
 * changes nothing, or if the caller has asked for it with "resend". */
#include "retry.h"

#include "link.h"
#include "older.h"
#include "progress.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <nng/supplemental/util/platform.h>
#include <stdio.h>
#include <sys/file.h>
#include <unistd.h>

static const double FIRST_PAUSE = 0.005;
static const double LONGEST_PAUSE = 0.5;
static const double REDIAL_PAUSE = 0.05;

/* For a daemon that was started just now to take its lock, and then to check its state folder. */
static const double LAUNCH_SECONDS = 1, STARTING_SECONDS = 300;

enum { MOST_LOSSES = 3 }; /* of the connection, in one call */

typedef struct patience {
    double deadline; /* infinite without a timeout */
    double pause;
    int losses;
    bool resent;
} patience;

/* Sleeps, unless that would pass the deadline or the call is cancelled. */
static bool pause_for(tricg_client *client, double seconds, double deadline)
{
    if (client_now() + seconds >= deadline ||
        client_report(client, (tricg_client_progress){.stage = TRICG_CLIENT_WAITING})) {
        return false;
    }
    nng_msleep((nng_duration)ceil(1000 * seconds));
    return true;
}

static double reconnect_seconds(const tricg_client *client)
{
    double seconds = proto_option_value(&client->options, PROTO_RECONNECT);
    return client->was_connected ? seconds : fmin(seconds, LAUNCH_SECONDS);
}

/* Whether a daemon has the lock beside the socket, though it is not listening. */
static bool is_starting(const tricg_client *client)
{
    char path[sizeof client->address.url + sizeof ".lock"];
    snprintf(path, sizeof path, "%s.lock", proto_address_path(&client->address));
    int lock = client->absent && !proto_address_is_tcp(&client->address)
                   ? open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK)
                   : -1;
    struct flock whole = {.l_type = F_RDLCK}; /* the daemon's lock where there is no flock */
    bool held = lock >= 0 && flock(lock, LOCK_SH | LOCK_NB) != 0 &&
                (errno == EWOULDBLOCK ||
                 (fcntl(lock, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK));
    if (lock >= 0) {
        close(lock);
    }
    return held;
}

/* The lock is free for a moment as it passes from one daemon to the next, so each sight of it buys
 * the time of a launch. */
static tricg_client_code redial(tricg_client *client, double seconds, double deadline)
{
    double start = client_now();
    double until = start + seconds;
    tricg_client_code code = client_dial(client);
    while (code == TRICG_CLIENT_NO_DAEMON && seconds > 0) {
        if (is_starting(client)) {
            until = fmax(until, fmin(client_now() + LAUNCH_SECONDS, start + STARTING_SECONDS));
        }
        if (!pause_for(client, REDIAL_PAUSE, fmin(deadline, until))) {
            break;
        }
        code = client_dial(client);
    }
    return code;
}

tricg_client_code client_connect(tricg_client *client)
{
    return redial(client, reconnect_seconds(client), INFINITY);
}

bool client_await_departure(tricg_client *client, double deadline)
{
    while (client->open && pause_for(client, REDIAL_PAUSE, deadline)) {
        client_ping(client);
    }
    return !client->open;
}

/* Clients that were refused together must not come back together. */
static bool back_off(tricg_client *client, patience *P)
{
    double jitter = 0.5 + (double)(nng_random() % 1024) / 2048;
    P->pause = fmin(2 * P->pause, LONGEST_PAUSE);
    return pause_for(client, fmin(jitter * P->pause, 0.5 * (P->deadline - client_now())) + 1e-3,
                     P->deadline);
}

static bool is_harmless(proto_op op)
{
    return op == PROTO_PING || op == PROTO_LIST || op == PROTO_INFO || op == PROTO_STATS;
}

static bool may_repeat(tricg_client *client, proto_op op, client_stage reached, patience *P)
{
    if (client->error.code == PROTO_BUSY) {
        return back_off(client, P);
    }
    if (op == PROTO_SHUTDOWN || !client->was_connected || reconnect_seconds(client) == 0) {
        return false;
    }
    if (client->error.code == PROTO_STOPPING) {
        return client_await_departure(client, P->deadline);
    }
    if (!client->broken || reached == CLIENT_ANSWERED || ++P->losses > MOST_LOSSES) {
        return false;
    }
    if (reached == CLIENT_UNSENT || is_harmless(op)) {
        return true;
    }
    bool allowed = proto_option_value(&client->options, PROTO_RESEND) != 0 && !P->resent;
    P->resent = true;
    return allowed;
}

static bool shorten_timeout(cJSON *header, double deadline)
{
    cJSON *options = cJSON_GetObjectItemCaseSensitive(header, "options");
    if (!json_item(options, "timeout")) {
        return true;
    }
    cJSON_DeleteItemFromObjectCaseSensitive(options, "timeout");
    return json_add_number(options, "timeout", fmax(deadline - client_now(), 1e-9));
}

tricg_client_code client_request(tricg_client *client, cJSON *header, client_body out,
                                 client_body in)
{
    const proto_options *options = &client->options;
    proto_op op = proto_find_word(PROTO_OPS, json_text(header, "op"));
    patience P = {
        .deadline = options->given[PROTO_TIMEOUT] ? client_now() + options->number[PROTO_TIMEOUT]
                                                  : INFINITY,
        .pause = FIRST_PAUSE / 2,
    };
    tricg_client_code code = TRICG_CLIENT_OK;
    for (bool again = true; again;) {
        code = redial(client, op == PROTO_SHUTDOWN ? 0 : reconnect_seconds(client), P.deadline);
        if (code != TRICG_CLIENT_OK) {
            break;
        }
        if (!header || !shorten_timeout(header, P.deadline)) {
            code = client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for the request");
            break;
        }
        client_stage reached;
        client->error = (proto_error){0};
        code = client_attempt(client, header, out, in, &reached);
        again = code != TRICG_CLIENT_OK && !atomic_load(&client->cancelled) &&
                (client_drop_unknown_option(header, &client->error) ||
                 may_repeat(client, op, reached, &P));
    }
    cJSON_Delete(header);
    if (code != TRICG_CLIENT_OK && atomic_load(&client->cancelled)) {
        return client_fail(client, TRICG_CLIENT_INTERRUPTED, "the call was cancelled");
    }
    return code;
}
