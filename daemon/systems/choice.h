/* A system's solver, with the memory that it holds and the choice that the state folder remembers.
 *
 * Unlike the rest of the state, workers change this themselves, so that a solve can move to the
 * factor of K midway. The solver comes and goes only while nothing else holds the entry.
 */
#ifndef DAEMON_CHOICE_H
#define DAEMON_CHOICE_H

#include "base/ledger.h"
#include "proto/json.h"

#include <pthread.h>
#include <tricg.h>

typedef struct choice {
    tricg_solver *solver; /* NULL while the system is not resident */
    atomic_size_t bytes, factor_bytes;
    atomic_bool direct; /* `auto` uses the factor; this outlives the solver */

    pthread_mutex_t lock;
    charge memory;
} choice;

void choice_init(choice *C);

/* Takes over the solver. */
void choice_install(choice *C, tricg_solver *solver, ledger *account);
void choice_drop_solver(choice *C);
void choice_drop_factor(choice *C);

/* All zero without a solver. */
tricg_solver_info choice_info(const choice *C);

/* Brings the charge up to date. Returns whether `direct` has changed. */
bool choice_recount(choice *C);

#endif
