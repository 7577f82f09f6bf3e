/* The client library's calls on a test problem. Failures fail the test, unless a code is returned.
 */
#ifndef TESTS_CALLS_H
#define TESTS_CALLS_H

#include "client.h"
#include "daemon.h"
#include "support/models.h"

#include <pthread.h>

tricg_client *connected(void);
void set(tricg_client *client, const char *option, const char *value);
void expect_failure(tricg_client *client, tricg_client_code code, tricg_client_code expected,
                    const char *words);

tricg_client_matrix client_view(const matrix *X);
tricg_client_code try_load(tricg_client *client, const char *name, const problem *P);

/* Unlike json_flag, it does not take a missing one for false. */
bool flag(const cJSON *object, const char *key);

/* Returns whether the daemon reused what it had. */
bool load(tricg_client *client, const char *name, const problem *P);

tricg_client_code try_solve(tricg_client *client, const char *name, const problem *P,
                            tricg_client_result *result);

/* The reported residual is that of P->z, and it is within rtol just if convergence is claimed. */
void judge(const problem *P, const tricg_client_result *result, double rtol);

/* Solves to the default tolerance, and judges the answer. */
tricg_client_result solved(tricg_client *client, const char *name, problem *P);

/* Takes hours to solve, though a step is quick. It is loaded as "endless". */
problem load_endless(tricg_client *client);

/* A solve of "endless" on a thread and a connection of its own. */
typedef struct background {
    pthread_t thread;
    problem *P;
    tricg_client *client;
    tricg_client_code code;
    tricg_client_result result;
} background;

/* Returns once a worker has begun it. */
void background_start(background *B, problem *P, const char *timeout);
void background_join(background *B);

/* A number of the daemon's stats, by its path, such as "memory.uploads". */
double statistic(tricg_client *client, const char *path);
void await_statistic(tricg_client *client, const char *path, double value);

/* The system's description, valid until the handle's next call; NULL if there is none. */
const cJSON *info(tricg_client *client, const char *name);

int triplets_of(const cJSON *description);

/* Waits until the system's subspace has left this state. */
void await_change(tricg_client *client, const char *name, const char *state);

#endif
