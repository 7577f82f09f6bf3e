/* The daemon. All of it belongs to the loop's thread, except what is marked as shared; others reach
 * the rest through `inbox`. */
#ifndef DAEMON_SERVER_H
#define DAEMON_SERVER_H

#include "base/settings.h"
#include "metrics/endpoint.h"
#include "metrics/metrics.h"
#include "net/connection.h"
#include "net/listener.h"
#include "store/store.h"
#include "systems/registry.h"
#include "work/scheduler.h"

typedef struct server {
    /* Shared: */
    settings settings;
    inbox inbox;
    ledger ledger;
    store store;
    atomic_bool stopping;

    uv_loop_t loop;
    uv_timer_t ticker;
    uv_poll_t signals;
    int signal_source;

    listener listener;
    connection *connections;
    uint64_t accepted; /* connections, ever */
    int admitted;      /* and now */
    registry registry;
    scheduler scheduler;
    metrics metrics;
    endpoint endpoint;

    bool learning;    /* a slice of learning is running */
    bool learnt_last; /* and no job has had a turn since one started */
    double drain_deadline;
} server;

/* Serves until it is stopped, or `signals` becomes readable. False if it could not start. */
bool server_run(const settings *given, int signals, proto_error *error);

/* Takes no more work, gives what has begun until the drain deadline, and ends the loop once the
 * replies are out. */
void server_stop(server *S, const char *cause);

#endif
