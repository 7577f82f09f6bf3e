#include "systems/reclaim.h"

#include "base/log.h"
#include "base/process.h"

static const double RESUME_SECONDS = 5; /* for learning, after it has had to make room */

static bool is_evictable(const entry_t *entry)
{
    return entry->store && entry->system && entry->count.holders == 1 &&
           !entry->learning->unsaved.code;
}

static size_t reclaimable(const entry_t *entry, int kinds)
{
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
    if (!(kinds & (RECLAIM_SUBSPACES | RECLAIM_LEARNERS | RECLAIM_FACTORS))) {
        return bytes;
    }
    tricg_solver_info info = entry_solver_info(entry);
    bool idle = !entry->learning->has_job;

    /* A job that learns may first factor M and N, in the order that the factor of K has. */
    bool factor_is_idle = entry->solving == 0 && (idle || entry->info.factored);
    return bytes + (kinds & RECLAIM_SUBSPACES && idle ? info.idle_subspace_bytes : 0) +
           (kinds & RECLAIM_LEARNERS && idle ? info.idle_learner_bytes : 0) +
           (kinds & RECLAIM_FACTORS && factor_is_idle ? info.factor_bytes : 0);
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
    if (pthread_mutex_trylock(&entry->factor_lock) != 0) {
        return false;
    }
    tricg_solver_drop_factor(entry->solver);
    pthread_mutex_unlock(&entry->factor_lock);
    entry_recount(entry);
    log_info("dropped the factor of K of %s to make room", entry->title);
    return true;
}

/* A subspace that the state folder does not have is learnt again from the start. */
static void drop_learning(entry_t *entry, tricg_drop what)
{
    learning_t *learning = entry->learning;
    log_info("dropped the %s of %s to make room",
             what == TRICG_DROP_LEARNER ? "learner" : "subspace", entry->title);
    if (what == TRICG_DROP_LEARNER) {
        learning->retry_at = process_seconds() + RESUME_SECONDS;
    } else if (!learning->saved) {
        what = TRICG_DROP_ALL;
        learning_recall(learning, NULL);
    }
    tricg_solver_drop_learning(entry->solver, what);
    entry_recount(entry);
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
        drop_learning(oldest, kind == RECLAIM_LEARNERS ? TRICG_DROP_LEARNER : TRICG_DROP_SUBSPACE);
    }
    return true;
}

void reclaim_register(registry_t *registry)
{
    registry->reclaimer = (reclaimer_t){.count = count, .reclaim = reclaim};
    ledger_register(registry->ledger, &registry->reclaimer);
}
