/* A call of libtricg-client, on a thread of its own.
 *
 * Ctrl-C is seen only between two calls of a MEX file, and then frees the caller's arrays. So a
 * call owns all that it reads and writes, and its thread never touches the MEX API. */
#ifndef GATEWAY_CALL_H
#define GATEWAY_CALL_H

#include <pthread.h>
#include <tricg-client.h>

typedef enum call_kind {
    CALL_PING,
    CALL_INFO,
    CALL_UNLOAD,
    CALL_LOAD,
    CALL_UPDATE,
    CALL_SOLVE,
    CALL_SVD,
} call_kind;

enum { BLOCK_A, BLOCK_M, BLOCK_N, BLOCK_K, BLOCK_W, BLOCK_COUNT };
enum { TEXT_SIZE = 4096 };

typedef struct call {
    call_kind kind;
    tricg_client *client;
    char name[TEXT_SIZE];
    tricg_client_code code;

    tricg_client_matrix blocks[BLOCK_COUNT]; /* of size 0 if not given */

    int64_t m, n;
    int columns;
    bool use_guess;
    double *f, *z;
    tricg_client_result *results;

    bool with_vectors;
    tricg_client_spectrum spectrum;

    struct owned *owned;
    pthread_t thread;
    bool running;
} call;

/* Memory that ends with the call; NULL if there is none. */
void *call_allocate(call *C, size_t bytes);

bool call_start(call *C);

/* Waits for a moment, and says whether the call has ended. */
bool call_wait(call *C);

/* Cancels the call, if it is running, and waits until the daemon has dropped it. Accepts NULL. */
void call_free(call *C);

#endif
