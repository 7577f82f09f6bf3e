/* Factoring K apart from the solve that wants it. Ordering K cannot be interrupted, so a solve that
 * did so itself could not be answered at its deadline. */
#ifndef DAEMON_FACTOR_H
#define DAEMON_FACTOR_H

#include "ops/service.h"

/* If the ticket has a deadline and the entry no factor, sees to it that one is being made, and that
 * the ticket's jobs are not dropped while they wait for it. It goes on for later requests. */
void factor_ahead(service_t *service, ticket_t *ticket, entry_t *entry);

#endif
