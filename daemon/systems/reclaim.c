#include "systems/reclaim.h"

#include "base/log.h"
#include "base/process.h"

static bool is_evictable(const entry_t *entry)
{
    return entry->store && entry->system && entry->count.holders == 1 &&
           !entry->learning->unsaved.code;
}

static size_t reclaimable(const entry_t *entry, int kinds)
{
    const learning_t *learning = entry->learning;
    bool evicted =
        kinds & RECLAIM_STORED && is_evictable(entry) &&
        (kinds & IN_TRANSIT || entry->kept_until == 0 || process_seconds() > entry->kept_until);
    size_t bytes = 0;
    for (const stream_t *each = entry->streams; each && (evicted || kinds & RECLAIM_HISTORIES);
         each = each->next) {
        bytes += each->busy ? 0 : each->memory.bytes;
    }
    if (evicted) {
        return bytes + entry_bytes(entry);
    }
    if (kinds & RECLAIM_SUBSPACES && !learning->lent && learning->snapshot &&
        learning->snapshot->count.holders == 1) {
        bytes += learning->snapshot->memory.bytes;
    }
    return bytes + (kinds & RECLAIM_LEARNERS ? learning->learner_memory.bytes : 0) +
           (kinds & RECLAIM_FACTORS && entry->solving == 0 ? atomic_load(&entry->factor_bytes) : 0);
}

static size_t count(reclaimer_t *owner, int kinds)
{
    size_t bytes = 0;
    for (const entry_t *each = OWNER_OF(owner, registry_t, reclaimer)->first; each;
         each = each->next) {
        bytes += reclaimable(each, kinds);
    }
    return bytes;
}

static bool drop_history(registry_t *registry)
{
    stream_t *oldest = NULL;
    for (const entry_t *entry = registry->first; entry; entry = entry->next) {
        for (stream_t *each = entry->streams; each; each = each->next) {
            if (!each->busy && each->history && (!oldest || each->used < oldest->used)) {
                oldest = each;
            }
        }
    }
    if (oldest) {
        stream_drop_history(oldest);
        registry->histories_dropped++;
    }
    return oldest != NULL;
}

/* An update that has the lock is copying the analysis. */
static bool drop_factor(entry_t *entry)
{
    if (pthread_mutex_trylock(&entry->lock) != 0) {
        return false;
    }
    tricg_solver_drop_factor(entry->solver);
    pthread_mutex_unlock(&entry->lock);
    entry_recount(entry);
    log_info("dropped the factor of K of %s to make room", entry->title);
    return true;
}

static bool reclaim(reclaimer_t *owner, int kind)
{
    registry_t *registry = OWNER_OF(owner, registry_t, reclaimer);
    if (kind == RECLAIM_HISTORIES) {
        return drop_history(registry);
    }
    entry_t *oldest = NULL;
    for (entry_t *each = registry->first; each; each = each->next) {
        if ((!oldest || each->used < oldest->used) && reclaimable(each, kind) > 0) {
            oldest = each;
        }
    }
    if (!oldest || kind == RECLAIM_FACTORS) {
        return oldest && drop_factor(oldest);
    }
    if (kind == RECLAIM_STORED) {
        log_info("evicted %s to free %zu bytes", oldest->title, entry_bytes(oldest));
        entry_evict(oldest);
        registry->evictions++;
    } else {
        log_info("dropped the %s of %s to make room",
                 kind == RECLAIM_LEARNERS ? "learner" : "subspace", oldest->title);
        (kind == RECLAIM_LEARNERS ? learning_drop_learner
                                  : learning_drop_snapshot)(oldest->learning);
    }
    return true;
}

void reclaim_register(registry_t *registry)
{
    registry->reclaimer = (reclaimer_t){.count = count, .reclaim = reclaim};
    ledger_register(registry->ledger, &registry->reclaimer);
}
