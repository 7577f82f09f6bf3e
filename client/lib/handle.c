#include "handle.h"

#include <math.h>
#include <unistd.h>

static atomic_int starter;                       /* the process in which we started nng */
static _Thread_local const tricg_client *served; /* by this thread */

double client_now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

struct timespec client_time_in(double seconds)
{
    double until = client_now() + fmin(seconds, 1e9);
    return (struct timespec){(time_t)until, (long)(1e9 * fmod(until, 1))};
}

void client_condition_init(pthread_cond_t *condition)
{
    pthread_condattr_t steady;
    pthread_condattr_init(&steady);
    pthread_condattr_setclock(&steady, CLOCK_MONOTONIC);
    pthread_cond_init(condition, &steady);
    pthread_condattr_destroy(&steady);
}

void client_note_threads(void)
{
    atomic_store(&starter, getpid());
}

bool client_is_forked(void)
{
    int process = atomic_load(&starter);
    return process != 0 && process != getpid();
}

void client_occupy(const tricg_client *client)
{
    served = client;
}

bool client_is_occupied(const tricg_client *client)
{
    return client->background && served != client;
}

tricg_client_code client_check_handle(tricg_client *client)
{
    if (!client || client_is_occupied(client) || !client->address.url[0]) {
        return TRICG_CLIENT_INVALID; /* the message of a failed connect stands */
    }
    if (client_is_forked()) {
        return client_fail(
            client, TRICG_CLIENT_INVALID,
            "the library cannot be used after a fork, until exec; start the process "
            "afresh, as Python's multiprocessing does with the \"spawn\" start method, "
            "or fork before the first connection");
    }
    return TRICG_CLIENT_OK;
}

const char *tricg_client_error(const tricg_client *client)
{
    return !client                      ? "there is no handle; memory may have run out"
           : client_is_occupied(client) ? "a solve has been started, and must be waited for"
                                        : client->error.message;
}

static bool set_option(tricg_client *client, const char *option, const char *value)
{
    if (!option || strcmp(option, "token-file") != 0) {
        return proto_options_set(&client->options, option, value, &client->error);
    }
    if (!value) {
        client->token = (proto_token){0};
    }
    return !value || proto_token_read(&client->token, value, &client->error);
}

tricg_client_code tricg_client_set(tricg_client *client, const char *option, const char *value)
{
    return client && !client_is_occupied(client) && set_option(client, option, value)
               ? TRICG_CLIENT_OK
               : TRICG_CLIENT_INVALID;
}

tricg_client_code tricg_client_set_number(tricg_client *client, const char *option, double value)
{
    char text[PROTO_NUMBER_SIZE];
    proto_format_number(value, text);
    return tricg_client_set(client, option, text);
}
