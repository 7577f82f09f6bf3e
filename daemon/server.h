/* The daemon. All of it belongs to the loop's thread; others may read only `settings`, and reach
 * the rest through `inbox`. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "net/connection.h"
#include "net/listener.h"
#include "state/registry.h"
#include "work/scheduler.h"

typedef struct settings {
    proto_address address;
    int workers;
    int cores;     /* that solves and their helpers may keep busy */
    size_t memory; /* bytes */
    int signals;   /* readable when it is time to stop */
    int ready;     /* gets a line and is closed once clients can connect; or -1 */
} settings;

typedef struct server {
    settings settings;
    uv_loop_t loop;
    uv_timer_t ticker;
    uv_poll_t signals;
    inbox inbox;
    transport transport;
    listener listener;
    connection *connections;
    registry registry;
    scheduler scheduler;

    struct load *loading; /* the loads that are running */
    bool learning;        /* a slice of learning is running */
    bool learnt_last;     /* and no job has had a turn since one started */
    bool stopping;
    double stop_deadline;
} server;

/* Serves until it is stopped. False if it could not start. */
bool server_run(const settings *given, proto_error *error);

/* Cancels all work, and ends the loop once the replies are out. */
void server_stop(server *S, const char *cause);

/* What the loaded systems leave; never zero. */
size_t server_free_memory(const server *S);

#endif
