#include "server.h"

#include "log.h"
#include "process.h"

#include <unistd.h>

enum {
    TICK_MS = 250,
    STOPPING_TICK_MS = 25, /* also the time that nng gets to write the last reply */
};

static const double GRACE_SECONDS = 5;

size_t server_free_memory(const server *S)
{
    size_t held = registry_bytes(&S->registry);
    return held < S->settings.memory ? S->settings.memory - held : 1;
}

static void tick(uv_timer_t *ticker)
{
    server *S = OWNER_OF(ticker, server, ticker);
    transport_tend(&S->transport);
    connections_tend(S);
    scheduler_prune(&S->scheduler);
}

static void end_loop(uv_timer_t *ticker)
{
    uv_stop(ticker->loop);
}

static void tick_while_stopping(uv_timer_t *ticker)
{
    server *S = OWNER_OF(ticker, server, ticker);
    tick(ticker);
    bool owing = S->scheduler.running > 0;
    for (const connection *C = S->connections; C; C = C->next) {
        owing = owing || C->reply;
    }
    if (!owing || process_seconds() > S->stop_deadline) {
        uv_timer_start(ticker, end_loop, STOPPING_TICK_MS, 0);
    }
}

void server_stop(server *S, const char *cause)
{
    if (S->stopping) {
        return;
    }
    log_info("stopping on %s", cause);
    S->stopping = true;
    S->stop_deadline = process_seconds() + GRACE_SECONDS;
    listener_withdraw(&S->listener);
    for (const connection *C = S->connections; C; C = C->next) {
        if (C->request) {
            atomic_store(&C->request->cancelled, true);
        }
    }
    while (S->registry.first) {
        registry_remove(&S->registry, S->registry.first);
    }
    scheduler_prune(&S->scheduler);
    uv_timer_start(&S->ticker, tick_while_stopping, 0, STOPPING_TICK_MS);
}

static void signalled(uv_poll_t *signals, int status, int events)
{
    (void)status;
    (void)events;
    uv_poll_stop(signals);
    server_stop(OWNER_OF(signals, server, signals), "a signal");
}

static void announce(const settings *given)
{
    log_info("version %s is listening at %s with %d workers", TRICG_VERSION, given->address.url,
             given->workers);
    if (given->ready >= 0) {
        if (write(given->ready, "ready\n", 6) < 0) {
            log_warning("cannot write to descriptor %d", given->ready);
        }
        close(given->ready);
    }
}

static void serve(server *S)
{
    uv_timer_start(&S->ticker, tick, TICK_MS, TICK_MS);
    uv_poll_start(&S->signals, UV_READABLE, signalled);
    announce(&S->settings);
    uv_run(&S->loop, UV_RUN_DEFAULT);
    while (S->connections) {
        connection_lost(S, S->connections->pipe);
    }
    if (S->scheduler.running > 0) {
        log_warning("stopped without waiting for a factorisation, which cannot be interrupted");
        listener_unlock(&S->listener);
        _exit(0);
    }
    while (S->registry.first) { /* loads that ended meanwhile */
        registry_remove(&S->registry, S->registry.first);
    }
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    uv_close(handle, NULL);
}

bool server_run(const settings *given, proto_error *error)
{
    server S = {.settings = *given};
    if (uv_loop_init(&S.loop) != 0 || uv_timer_init(&S.loop, &S.ticker) != 0 ||
        uv_poll_init(&S.loop, &S.signals, given->signals) != 0 ||
        inbox_open(&S.inbox, &S.loop) != 0) {
        return proto_fail(error, PROTO_INTERNAL, "cannot set up the event loop");
    }
    bool ok = scheduler_open(&S.scheduler, &S, given->workers) ||
              proto_fail(error, PROTO_INTERNAL, "cannot start %d workers", given->workers);
    ok = ok && transport_open(&S.transport, &S, error);
    if (ok) {
        ok = listener_open(&S.listener, S.transport.socket, &given->address, error);
        if (ok) {
            serve(&S);
        }
        transport_close(&S.transport);
    }
    if (ok) {
        listener_unlock(&S.listener);
        log_info("stopped");
    }
    scheduler_close(&S.scheduler);
    uv_walk(&S.loop, close_handle, NULL);
    uv_run(&S.loop, UV_RUN_DEFAULT);
    uv_loop_close(&S.loop);
    return ok;
}
