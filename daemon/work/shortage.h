/* Jobs that wait for memory.
 *
 * A job waits for whatever others hold for a while, and is refused only if it could not fit alone.
 * Jobs that wait could wait for each other, so the one whose request came first may have later ones
 * fail as "busy". Their clients send them again.
 */
#ifndef DAEMON_SHORTAGE_H
#define DAEMON_SHORTAGE_H

#include "work/worker.h"

/* Ends the shortages that can be ended, and returns whether any was. `stalled` says that no other
 * job is running or can start. */
bool shortages_resolve(workers_t *workers, bool stalled);

/* Whether a request that has lacked memory since then should get what short ones keep passing
 * between them. Not while a long job is running, since that may be what it is waiting for. */
bool shortage_holds_back_others(const workers_t *workers, double since, double now);

/* So requests that were first tried after this time should not start. Usually infinite. */
double shortages_barrier(const workers_t *workers, double now);

#endif
