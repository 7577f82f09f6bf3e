/* A daemon of one's own, in a private folder. It ends with this process at the latest. */
#ifndef GATEWAY_PRIVATE_DAEMON_H
#define GATEWAY_PRIVATE_DAEMON_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* All zero means that there is none. */
typedef struct private_daemon {
    pid_t id, parent;
    char folder[32], url[64];
} private_daemon;

/* An empty `workers` leaves their number to the daemon. Failure leaves nothing to stop. */
bool private_daemon_start(private_daemon *daemon, const char *workers, char *why, size_t size);
void private_daemon_stop(private_daemon *daemon);

#endif
