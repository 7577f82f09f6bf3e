#include "server.h"

#include "base/log.h"
#include "base/process.h"
#include "ops/ops.h"

#include <math.h>
#include <sys/signalfd.h>
#include <unistd.h>

enum {
    TICK_MS = 250,
    STOPPING_TICK_MS = 25,
    LINGER_MS = 100, /* so that a client's next request is refused, which it can tell from lost */
};

static const double GRACE_SECONDS = 5; /* after the drain, to deliver the best iterates */

static void tick(uv_timer_t *ticker)
{
    server *S = OWNER_OF(ticker, server, ticker);
    listener_tend(&S->listener);
    connections_tend(S);
    endpoint_tend(&S->endpoint);
    scheduler_prune(&S->scheduler);
    if (S->settings.parent && getppid() != S->settings.parent) {
        server_stop(
            S, "the end of its parent"); /* the kernel's signal for that follows a thread instead */
    }
    if (getenv("WATCHDOG_USEC")) {
        process_notify("WATCHDOG=1");
    }
}

static void end_loop(uv_timer_t *ticker)
{
    uv_stop(ticker->loop);
}

static void tick_while_stopping(uv_timer_t *ticker)
{
    server *S = OWNER_OF(ticker, server, ticker);
    double overtime = process_seconds() - S->drain_deadline;
    for (const connection *C = S->connections; C; C = C->next) {
        if (C->request && overtime >= 0) {
            atomic_store(&C->request->cancelled, true);
        }
    }
    tick(ticker);
    bool owing = S->scheduler.started > 0;
    for (const connection *C = S->connections; C; C = C->next) {
        owing = owing || C->reply || C->request || wire_is_writing(&C->wire);
    }
    if (!owing || overtime > GRACE_SECONDS) {
        uv_timer_start(ticker, end_loop, LINGER_MS, 0);
    }
}

void server_stop(server *S, const char *cause)
{
    if (atomic_exchange(&S->stopping, true)) {
        return;
    }
    log_info("stopping on %s", cause);
    process_notify("STOPPING=1");
    S->drain_deadline = process_seconds() + S->settings.drain_seconds;
    listener_withdraw(&S->listener);
    scheduler_prune(&S->scheduler);
    uv_timer_start(&S->ticker, tick_while_stopping, 0, STOPPING_TICK_MS);
}

/* A second signal ends the drain. */
static void signalled(uv_poll_t *signals, int status, int events)
{
    (void)status;
    (void)events;
    server *S = OWNER_OF(signals, server, signals);
    struct signalfd_siginfo caught;
    if (read(S->signal_source, &caught, sizeof caught) == sizeof caught) {
        S->drain_deadline = fmin(S->drain_deadline, process_seconds());
        server_stop(S, "a signal");
    }
}

static void announce(const server *S)
{
    const settings *given = &S->settings;
    log_info("version %s is listening at %s with %d workers and %zu bytes", TRICG_VERSION,
             S->listener.address.url, given->workers, given->memory);
    process_notify("READY=1");
    if (given->ready >= 0) {
        if (write(given->ready, "ready\n", 6) < 0) {
            log_warning("cannot write to descriptor %d", given->ready);
        }
        close(given->ready);
        process_fill_standard_descriptors();
    }
}

static void serve(server *S)
{
    uv_timer_start(&S->ticker, tick, TICK_MS, TICK_MS);
    uv_poll_start(&S->signals, UV_READABLE, signalled);
    announce(S);
    uv_run(&S->loop, UV_RUN_DEFAULT);
    while (S->connections) {
        wire_broke(&S->connections->wire);
    }
    if (S->scheduler.started > 0) {
        log_warning("stopped without waiting for a factorisation, which cannot be interrupted");
        listener_unlock(&S->listener);
        _exit(0);
    }
}

static bool listen_and_serve(server *S, proto_error *error)
{
    if (!listener_open(&S->listener, S, error)) {
        return false;
    }
    serve(S);
    listener_unlock(&S->listener);
    log_info("stopped");
    return true;
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle)) {
        uv_close(handle, NULL);
    }
}

bool server_run(const settings *given, int signals, proto_error *error)
{
    server S = {
        .settings = *given,
        .ledger = {.limit = given->memory},
        .signal_source = signals,
        .metrics = {.started = process_seconds()},
    };
    if (uv_loop_init(&S.loop) != 0 || uv_timer_init(&S.loop, &S.ticker) != 0 ||
        uv_poll_init(&S.loop, &S.signals, signals) != 0 || inbox_open(&S.inbox, &S.loop) != 0) {
        return proto_fail(error, PROTO_INTERNAL, "cannot set up the event loop");
    }
    bool ok = scheduler_open(&S.scheduler, &S, given->workers) ||
              proto_fail(error, PROTO_INTERNAL, "cannot start %d workers", given->workers);
    ok = ok && store_open(&S.store, given->state_dir, error) && restore_registry(&S, error) &&
         endpoint_open(&S.endpoint, &S, error) && listen_and_serve(&S, error);

    while (S.registry.first) {
        registry_remove(&S.registry, S.registry.first);
    }
    store_close(&S.store);
    endpoint_close(&S.endpoint);
    scheduler_close(&S.scheduler);
    uv_walk(&S.loop, close_handle, NULL);
    uv_run(&S.loop, UV_RUN_DEFAULT);
    uv_loop_close(&S.loop);
    return ok;
}
