#include "call.h"

#include <signal.h>
#include <stdlib.h>
#include <time.h>

enum { MOMENT_NS = 50000000, SECOND_NS = 1000000000 };

struct owned {
    struct owned *next;
    max_align_t bytes[];
};

void *call_allocate(call *C, size_t bytes)
{
    struct owned *block = malloc(sizeof *block + bytes);
    if (!block) {
        return NULL;
    }
    block->next = C->owned;
    C->owned = block;
    return block->bytes;
}

static const tricg_client_matrix *given(const call *C, int block)
{
    return C->blocks[block].size ? &C->blocks[block] : NULL;
}

static tricg_client_code send_matrices(const call *C)
{
    tricg_client_matrices matrices = {
        .size = sizeof matrices,
        .A = given(C, BLOCK_A),
        .M = given(C, BLOCK_M),
        .N = given(C, BLOCK_N),
        .K = given(C, BLOCK_K),
        .W = given(C, BLOCK_W),
    };
    return C->kind == CALL_LOAD ? tricg_client_load_matrices(C->client, C->name, &matrices)
                                : tricg_client_update_matrices(C->client, C->name, &matrices);
}

static tricg_client_code solve(const call *C)
{
    if (C->columns == 0) {
        return TRICG_CLIENT_OK;
    }
    C->results[0].size = sizeof *C->results;
    return C->columns == 1 ? tricg_client_solve_stacked(C->client, C->name, C->m + C->n, C->f, C->z,
                                                        C->use_guess, C->results)
                           : tricg_client_solve_many(C->client, C->name, C->m, C->n, C->columns,
                                                     C->f, C->z, C->results);
}

static void *run(void *argument)
{
    call *C = argument;
    switch (C->kind) {
    case CALL_PING:
        C->code = tricg_client_ping(C->client);
        break;
    case CALL_INFO:
        C->code = tricg_client_info(C->client, C->name, NULL);
        break;
    case CALL_UNLOAD:
        C->code = tricg_client_unload(C->client, C->name);
        break;
    case CALL_LOAD:
    case CALL_UPDATE:
        C->code = send_matrices(C);
        break;
    case CALL_SOLVE:
        C->code = solve(C);
        break;
    case CALL_SVD:
        C->spectrum.size = sizeof C->spectrum;
        C->code = tricg_client_svd(C->client, C->name, C->with_vectors, &C->spectrum);
        break;
    }
    return NULL;
}

/* The interpreter's handlers must not run on this thread, or on those that nng starts from it. */
bool call_start(call *C)
{
    sigset_t blocked;
    sigset_t usual;
    sigfillset(&blocked);
    pthread_sigmask(SIG_BLOCK, &blocked, &usual);
    C->running = pthread_create(&C->thread, NULL, run, C) == 0;
    pthread_sigmask(SIG_SETMASK, &usual, NULL);
    return C->running;
}

bool call_wait(call *C)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_sec += (until.tv_nsec + MOMENT_NS) / SECOND_NS;
    until.tv_nsec = (until.tv_nsec + MOMENT_NS) % SECOND_NS;
    C->running = C->running && pthread_timedjoin_np(C->thread, NULL, &until) != 0;
    return !C->running;
}

void call_free(call *C)
{
    /* A cancellation that comes before the thread has begun is lost, so it is repeated. */
    while (C && C->running) {
        tricg_client_cancel(C->client);
        call_wait(C);
    }
    while (C && C->owned) {
        struct owned *block = C->owned;
        C->owned = block->next;
        free(block);
    }
    free(C);
}
