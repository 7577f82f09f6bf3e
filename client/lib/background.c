/* A solve on a thread of its own, which has the handle to itself until it has been waited for. */
#include "solve.h"

#include <errno.h>
#include <math.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct client_background {
    pthread_t thread;
    pthread_mutex_t lock;
    pthread_cond_t ended;
    bool done;

    char name[PROTO_NAME_MAX + 2];
    int64_t m, n;
    client_column column;
    tricg_client_code code;
    tricg_client_result result;
    double f[]; /* a copy, so that the caller may go on to the next one */
};

static void *run(void *argument)
{
    tricg_client *client = argument;
    struct client_background *B = client->background;
    client_occupy(client);
    B->code = client_solve_columns(client, B->name, B->m, B->n, &B->column, 1, false);
    pthread_mutex_lock(&B->lock);
    B->done = true;
    pthread_cond_signal(&B->ended);
    pthread_mutex_unlock(&B->lock);
    return NULL;
}

/* The program's signals stay with its own threads. */
static bool launch(tricg_client *client)
{
    struct client_background *B = client->background;
    client_condition_init(&B->ended);
    pthread_mutex_init(&B->lock, NULL);
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    int status = pthread_create(&B->thread, NULL, run, client);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return status == 0;
}

tricg_client_code tricg_client_start(tricg_client *client, const char *name, int64_t m, int64_t n,
                                     const double *b, const double *c, double *x, double *y)
{
    tricg_client_code code = client_check_handle(client);
    if (code != TRICG_CLIENT_OK) {
        return code;
    }
    if (!name) {
        return client_fail(client, TRICG_CLIENT_INVALID, "the name is NULL");
    }
    if (m < 0 || n < 0 || m > INT32_MAX || n > INT32_MAX) {
        return client_fail(client, TRICG_CLIENT_INVALID, "m or n is negative or too large");
    }
    struct client_background *B = client->background =
        calloc(1, sizeof *B + (m + n) * sizeof(double));
    if (B) {
        *B = (struct client_background){.m = m, .n = n, .result = {.size = sizeof B->result}};
        B->column =
            (client_column){B->f, B->f + m, .result = &B->result, client_are_apart(m, b, c, x, y)};
        B->column.x = x;
        B->column.y = y;
        snprintf(B->name, sizeof B->name, "%s", name);
        if (b) {
            memcpy(B->f, b, m * sizeof *b);
        }
        if (c) {
            memcpy(B->f + m, c, n * sizeof *c);
        }
        atomic_store(&client->cancelled, false);
    }
    if (!B || !launch(client)) {
        free(B);
        client->background = NULL;
        return client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for the solve's thread");
    }
    return TRICG_CLIENT_OK;
}

static bool await_end(struct client_background *B, double seconds)
{
    struct timespec time = client_time_in(fmax(seconds, 0));
    int status = 0;
    pthread_mutex_lock(&B->lock);
    while (!B->done && status == 0) {
        status = seconds < 0 ? pthread_cond_wait(&B->ended, &B->lock)
                             : pthread_cond_timedwait(&B->ended, &B->lock, &time);
    }
    bool done = B->done;
    pthread_mutex_unlock(&B->lock);
    return done;
}

tricg_client_code tricg_client_wait(tricg_client *client, double seconds,
                                    tricg_client_result *result)
{
    if (!client || client_is_forked() || !result || result->size <= sizeof result->size) {
        return TRICG_CLIENT_INVALID;
    }
    struct client_background *B = client->background;
    if (!B) {
        return client_fail(client, TRICG_CLIENT_INVALID, "no solve has been started");
    }
    if (!await_end(B, seconds)) {
        return TRICG_CLIENT_PENDING;
    }
    pthread_join(B->thread, NULL);
    pthread_cond_destroy(&B->ended);
    pthread_mutex_destroy(&B->lock);
    tricg_client_code code = B->code;
    if (code == TRICG_CLIENT_OK) {
        B->result.size = result->size;
        memcpy(result, &B->result, result->size < sizeof *result ? result->size : sizeof *result);
    }
    free(B);
    client->background = NULL;
    return code;
}
