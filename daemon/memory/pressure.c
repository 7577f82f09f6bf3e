#include "memory/pressure.h"

#include "base/log.h"
#include "base/process.h"
#include "server.h"
#include "work/worker.h"

static size_t reclaimable(const server *S, bool systems_too)
{
    size_t bytes = scheduler_idle_bytes(&S->scheduler);
    for (const connection *C = S->connections; C; C = C->next) {
        bytes += connection_is_idle(C) ? C->body.memory.bytes : 0;
    }

    for (const entry *E = S->registry.first; E; E = E->next) {
        for (const stream *each = E->streams; each; each = each->next) {
            bytes += stream_is_idle(each) ? each->memory.bytes : 0;
        }
        if (systems_too && entry_is_idle(E)) {
            bytes += entry_is_evictable(E) ? entry_bytes(E) : atomic_load(&E->choice.factor_bytes);
        }
    }
    return bytes;
}

size_t memory_available(server *owner)
{
    size_t claimed = atomic_load(&owner->ledger.total) - reclaimable(owner, true);
    return claimed < owner->ledger.limit ? owner->ledger.limit - claimed : 0;
}

static bool free_scratch(server *S)
{
    for (connection *C = S->connections; C; C = C->next) {
        if (connection_is_idle(C) && C->body.memory.bytes > 0) {
            buffer_free(&C->body);
            return true;
        }
    }
    for (worker *W = S->scheduler.workers; W; W = W->next) {
        if (!W->current && W->memory.bytes > 0) {
            worker_free_workspace(W);
            return true;
        }
    }
    return false;
}

static bool drop_history(server *S)
{
    stream **oldest = NULL;
    for (entry *E = S->registry.first; E; E = E->next) {
        for (stream **link = &E->streams; *link; link = &(*link)->next) {
            if (stream_is_idle(*link) && (!oldest || (*link)->used < (*oldest)->used)) {
                oldest = link;
            }
        }
    }
    if (oldest) {
        streams_drop(oldest);
        S->metrics.histories_dropped++;
    }
    return oldest != NULL;
}

static bool drop_factor_of_K(server *S)
{
    entry *oldest = NULL;
    for (entry *E = S->registry.first; E; E = E->next) {
        if (entry_is_idle(E) && atomic_load(&E->choice.factor_bytes) > 0 &&
            (!oldest || E->used < oldest->used)) {
            oldest = E;
        }
    }
    if (oldest) {
        log_info("dropped the factor of K of \"%s\" to make room", oldest->name);
        choice_drop_factor(&oldest->choice);
    }
    return oldest != NULL;
}

static bool evict_system(server *S)
{
    entry *oldest = NULL;
    for (entry *E = S->registry.first; E; E = E->next) {
        if (entry_is_evictable(E) && (!oldest || E->used < oldest->used)) {
            oldest = E;
        }
    }
    if (oldest) {
        log_info("evicted \"%s\" to free %zu bytes", oldest->name, entry_bytes(oldest));
        entry_evict(oldest);
        S->metrics.evictions++;
    }
    return oldest != NULL;
}

static bool refuse(const server *S, size_t bytes, size_t available, const char *what,
                   proto_error *error)
{
    return proto_fail(error, PROTO_NO_MEMORY,
                      "%s needs %zu bytes, but only %zu are available under the daemon's memory "
                      "limit of %zu",
                      what, bytes, available, S->ledger.limit);
}

bool memory_would_fit(server *owner, const charge *C, size_t bytes, const char *what,
                      proto_error *error)
{
    size_t available = C->bytes + ledger_unused(&owner->ledger);
    if (bytes > available) {
        available += reclaimable(owner, C->use != USE_HISTORIES);
    }
    return bytes <= available || refuse(owner, bytes, available, what, error);
}

bool memory_reserve(server *owner, charge *C, size_t bytes, const char *what, proto_error *error)
{
    if (charge_try(C, bytes)) {
        return true;
    }
    if (!memory_would_fit(owner, C, bytes, what, error)) {
        return false;
    }
    do { /* a worker may take what is freed, so this can still fail */
        if (!free_scratch(owner) && !drop_history(owner) &&
            (C->use == USE_HISTORIES || !(drop_factor_of_K(owner) || evict_system(owner)))) {
            return refuse(owner, bytes, C->bytes + ledger_unused(&owner->ledger), what, error);
        }
    } while (!charge_try(C, bytes));
    return true;
}
