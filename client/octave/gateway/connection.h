/* The open connections. The interpreter holds only their numbers, which are never used twice, so
 * that a stale one finds nothing. */
#ifndef GATEWAY_CONNECTION_H
#define GATEWAY_CONNECTION_H

#include "call.h"
#include "private_daemon.h"

typedef struct connection {
    struct connection *next;
    double number;
    double parent; /* the number of the connection with which this one closes, or 0 */
    tricg_client *client;
    private_daemon daemon;
    call *call; /* from its first argument until its answer has been taken */
} connection;

/* Both may return NULL. */
connection *connection_create(double parent);
connection *connection_find(double number);

void connection_drop_call(connection *link);
void connection_close(double number);
void connection_close_all(void);

#endif
