/* A worker's dealings with the factor of K: getting it, and deciding for `auto` when to. */
#ifndef DAEMON_DIRECT_H
#define DAEMON_DIRECT_H

#include "ops/ops.h"

typedef enum direct_stage { DIRECT_ANALYSED, DIRECT_FACTORED } direct_stage;

/* Brings the factor to that stage, and returns it; NULL on failure. If another worker is at it,
 * this waits for as long as `patient` is wanted, or fails at once with PROTO_BUSY if that is NULL.
 */
const tricg_direct *direct_obtain(choice *C, const work *running, const tricg_system *system,
                                  direct_stage stage, const request *patient, proto_error *error);

/* Gives the next version the ordering of K, and the choice if one solve was enough to make it. */
void choice_inherit(choice *fresh, choice *old, const work *running, const tricg_system *system);

/* Solves that are iterating under `auto`. */
typedef struct effort {
    double seconds; /* so far */
    int columns;
    double deadline; /* the earliest; 0 if there is none */
} effort;

/* Whether they should go on with the factor, which is then ready. */
bool auto_should_switch(entry *E, const work *running, effort so_far);

/* The same for one that has stalled. */
bool auto_rescue(entry *E, const work *running, const request *R, effort so_far);

/* Notes what solves took that ended by iterating. */
void auto_record(entry *E, effort whole);

/* After a direct solve fell short and iteration did better. */
void auto_retract(entry *E);

#endif
