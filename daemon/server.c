#include "server.h"

#include "base/log.h"
#include "base/process.h"
#include "metrics/endpoint.h"
#include "net/listener.h"
#include "net/network.h"
#include "ops/learn.h"
#include "ops/route.h"
#include "ops/stats.h"
#include "systems/reclaim.h"

#include <math.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum {
    TICK_MS = 250,
    STOPPING_TICK_MS = 25,
    LINGER_MS = 100, /* so that a client's next request is refused, which it can tell from lost */
};

static const double GRACE_SECONDS = 5; /* after the drain, to deliver the best iterates */

typedef struct server {
    const settings_t *settings;
    uv_loop_t loop;
    uv_timer_t ticker;
    uv_poll_t signals;
    int signal_source;
    double drain_deadline;

    ledger_t ledger;
    store_t store;
    scheduler_t scheduler;
    registry_t registry;
    network_t network;
    listener_t listener;
    endpoint_t endpoint;
    service_t service;
} server_t;

static void tend(server_t *server)
{
    ledger_measure(&server->ledger);
    listener_tend(&server->listener);
    network_tend(&server->network);
    endpoint_tend(&server->endpoint);
    scheduler_dispatch(&server->scheduler);
    if (process_is_watched()) {
        process_notify("WATCHDOG=1");
    }
}

static void end_loop(uv_timer_t *ticker)
{
    uv_stop(ticker->loop);
}

static void tick_while_stopping(uv_timer_t *ticker)
{
    server_t *server = OWNER_OF(ticker, server_t, ticker);
    double overtime = process_seconds() - server->drain_deadline;
    if (overtime >= 0) {
        network_hurry(&server->network);
    }
    tend(server);
    if ((server->scheduler.workers.started == 0 && !network_owes(&server->network)) ||
        overtime > GRACE_SECONDS) {
        uv_timer_start(ticker, end_loop, LINGER_MS, 0);
    }
}

/* Takes no more work, gives what has begun until the drain deadline, and ends the loop once the
 * replies are out. */
static void stop(service_t *service, const char *cause)
{
    server_t *server = OWNER_OF(service, server_t, service);
    if (atomic_exchange(&server->scheduler.stopping, true)) {
        return;
    }
    log_info("stopping on %s", cause);
    process_notify("STOPPING=1");
    server->drain_deadline = process_seconds() + server->settings->drain_seconds;
    listener_withdraw(&server->listener);
    uv_timer_start(&server->ticker, tick_while_stopping, 0, STOPPING_TICK_MS);
}

/* The kernel's signal for the end of a parent follows a thread instead. */
static void tick(uv_timer_t *ticker)
{
    server_t *server = OWNER_OF(ticker, server_t, ticker);
    tend(server);
    if (server->settings->parent && getppid() != server->settings->parent) {
        stop(&server->service, "the end of its parent");
    }
}

/* A second signal ends the drain. */
static void signalled(uv_poll_t *signals, int status, int events)
{
    (void)status;
    (void)events;
    server_t *server = OWNER_OF(signals, server_t, signals);
    struct signalfd_siginfo caught;
    if (read(server->signal_source, &caught, sizeof caught) == sizeof caught) {
        server->drain_deadline = fmin(server->drain_deadline, process_seconds());
        stop(&server->service, "a signal");
    }
}

static void announce(const server_t *server)
{
    const settings_t *given = server->settings;
    log_info("version %s is listening at %s with %d workers and %zu bytes", TRICG_VERSION,
             server->listener.address.url, given->workers, given->memory);
    process_notify("READY=1");
    if (given->ready >= 0) {
        if (write(given->ready, "ready\n", 6) < 0) {
            log_warning("cannot write to descriptor %d", given->ready);
        }
        close(given->ready);
        process_fill_standard_descriptors();
    }
}

static void serve(server_t *server)
{
    uv_timer_start(&server->ticker, tick, TICK_MS, TICK_MS);
    uv_poll_start(&server->signals, UV_READABLE, signalled);
    announce(server);
    uv_run(&server->loop, UV_RUN_DEFAULT);
    network_close(&server->network);
    if (server->scheduler.workers.started > 0) {
        log_warning("stopped without waiting for a factorisation, which cannot be interrupted");
        listener_unlock(&server->listener);
        _exit(0);
    }
    log_info("stopped");
}

static bool join_parts(server_t *server, proto_error *error)
{
    const settings_t *given = server->settings;
    uv_loop_t *loop = &server->loop;
    ledger_t *ledger = &server->ledger;
    service_t *service = &server->service;
    ledger_open(ledger, given->memory);
    if (!scheduler_open(&server->scheduler, loop, ledger, given)) {
        return proto_fail(error, PROTO_INTERNAL, "cannot start %d workers; see ulimit -u",
                          given->workers);
    }
    server->scheduler.background = learn_in_background;
    server->scheduler.context = service;
    server->registry = (registry_t){ledger, .store = given->state_dir ? &server->store : NULL};
    reclaim_register(&server->registry);
    server->network = (network_t){given,         ledger,          &server->scheduler,
                                  route_request, route_departure, .context = service};
    server->listener = (listener_t){loop, given, network_accept, &server->network, .lock = -1};
    server->endpoint = (endpoint_t){stats_report, .context = service};
    *service = (service_t){given,
                           ledger,
                           &server->scheduler,
                           &server->registry,
                           &server->network,
                           stop,
                           .started = process_seconds()};
    return (network_open(&server->network, loop) && uv_timer_init(loop, &server->ticker) == 0 &&
            uv_poll_init(loop, &server->signals, server->signal_source) == 0) ||
           proto_fail(error, PROTO_INTERNAL, "cannot set up the event loop");
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle)) {
        uv_close(handle, NULL);
    }
}

bool server_run(const settings_t *settings, int signals, proto_error *error)
{
    server_t server = {settings, .signal_source = signals, .listener.lock = -1};
    if (uv_loop_init(&server.loop) != 0) {
        return proto_fail(error, PROTO_INTERNAL, "cannot set up the event loop");
    }
    bool ok = join_parts(&server, error) && listener_lock(&server.listener, error) &&
              store_open(&server.store, settings->state_dir, error) &&
              registry_scan(&server.registry, error) &&
              endpoint_open(&server.endpoint, &server.loop, settings->metrics_port, error) &&
              listener_open(&server.listener, error);
    if (ok) {
        serve(&server);
    }
    registry_close(&server.registry);
    store_close(&server.store);
    listener_unlock(&server.listener);
    endpoint_close(&server.endpoint);
    scheduler_close(&server.scheduler);
    uv_walk(&server.loop, close_handle, NULL);
    uv_run(&server.loop, UV_RUN_DEFAULT);
    uv_loop_close(&server.loop);
    return ok;
}
