/* A system's factor of K, and whether `auto` uses it.
 *
 * Unlike the rest of the state, workers change this themselves, under its lock, so that a solve can
 * weigh the factor midway and go on iterating if it loses. One worker at a time is `busy` analysing
 * or factoring, without the lock. The factor goes only while nothing holds the entry.
 */
#ifndef DAEMON_CHOICE_H
#define DAEMON_CHOICE_H

#include "memory/ledger.h"
#include "proto/json.h"

#include <pthread.h>
#include <tricg.h>

typedef struct choice {
    atomic_bool busy;
    atomic_bool chosen; /* `auto` solves directly */
    atomic_size_t bytes;

    pthread_mutex_t lock;
    tricg_direct *direct; /* NULL until K is analysed */
    tricg_direct_info info;
    charge memory;

    double spent, pace; /* seconds that `auto` has iterated: in all, and lately for a solve */
    int solves;
    double wait_until; /* `spent`, after a failure to get the factor */
    bool at_once;      /* a single solve was enough to choose it */
    char reason[400];  /* empty until `auto` is used */
} choice;

void choice_init(choice *C);

/* Forgets everything. */
void choice_reset(choice *C);

bool choice_describe(choice *C, cJSON *reply);

#endif
