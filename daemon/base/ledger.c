#include "base/ledger.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    SLACK_PARTS = 64, /* of the limit, which may be freed and still resident */
    MOST_PARTS = 3,   /* of a tiny limit, that code and threads may take */
    LEAST_SLACK = 1 << 20,
};

static const size_t HEAP_SHARE = 512 << 20; /* of the limit, for each of malloc's heaps */

static size_t beyond(size_t bytes, size_t mark)
{
    return bytes > mark ? bytes - mark : 0;
}

size_t ledger_room(const ledger_t *ledger, size_t held)
{
    return beyond(ledger->limit, ledger->permanent + held);
}

size_t ledger_unused(const ledger_t *ledger)
{
    return beyond(ledger->limit, atomic_load(&ledger->total) + atomic_load(&ledger->uncharged));
}

static void trim(ledger_t *ledger)
{
    atomic_store(&ledger->freed, 0);
    malloc_trim(0);
}

/* The sums wrap around, so a change may be "negative". */
static void record(charge_t *charge, size_t bytes)
{
    ledger_t *ledger = charge->ledger;
    atomic_fetch_add(&ledger->by_use[charge->use], bytes - charge->bytes);
    if (bytes < charge->bytes) {
        atomic_fetch_add(&ledger->freed, charge->bytes - bytes);
    } else if (atomic_load(&ledger->freed) > ledger_unused(ledger) + ledger->limit / SLACK_PARTS) {
        trim(ledger);
    }
    charge->bytes = bytes;
}

void charge_set(charge_t *charge, size_t bytes)
{
    if (bytes != charge->bytes) {
        atomic_fetch_add(&charge->ledger->total, bytes - charge->bytes);
        record(charge, bytes);
    }
}

bool charge_try(charge_t *charge, size_t bytes)
{
    if (bytes <= charge->bytes) {
        charge_set(charge, bytes);
        return true;
    }
    ledger_t *ledger = charge->ledger;
    size_t more = bytes - charge->bytes;
    size_t total = atomic_load(&ledger->total);
    do {
        if (more > beyond(ledger->limit, total + atomic_load(&ledger->uncharged))) {
            return false;
        }
    } while (!atomic_compare_exchange_weak(&ledger->total, &total, total + more));
    record(charge, bytes);
    return true;
}

charge_t charge_take(charge_t *charge)
{
    charge_t taken = *charge;
    charge->bytes = 0;
    return taken;
}

/* A sanitizer's own memory would hide the rest. */
static resident_t resident_now(void)
{
    size_t pages[3] = {0}; /* mapped, resident, and of files */
#if !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
    char line[128];
    FILE *file = fopen("/proc/self/statm", "re");
    char *next = file ? fgets(line, sizeof line, file) : NULL;
    for (int i = 0; next && i < 3; i++) {
        pages[i] = strtoull(next, &next, 10);
    }
    if (file) {
        fclose(file);
    }
#endif
    return (resident_t){pages[1] * getpagesize(), pages[2] * getpagesize()};
}

/* Charges that are not yet touched hide what has none, so it is at least what is known of: the
 * libraries' code as it is paged in, and the threads. A part of the tenth that may be resident
 * beyond the limit goes to those. */
static size_t uncharged_bytes(const ledger_t *ledger, size_t threads)
{
    size_t before = atomic_load(&ledger->total);
    resident_t now = resident_now();
    size_t after = atomic_load(&ledger->total);
    size_t code = beyond(now.files, ledger->idle.files);
    size_t known = code + threads;
    size_t seen = beyond(now.all, ledger->idle.all + MAX(before, after));
    size_t bytes = beyond(MAX(known, seen), ledger->limit / SLACK_PARTS);
    return MIN(bytes, ledger->limit / MOST_PARTS + beyond(seen, known + LEAST_SLACK));
}

void ledger_measure(ledger_t *ledger)
{
    size_t bytes = uncharged_bytes(ledger, ledger->threads);
    if (bytes > atomic_load(&ledger->uncharged)) {
        trim(ledger);
        bytes = uncharged_bytes(ledger, ledger->threads);
    }
    atomic_store(&ledger->uncharged, bytes);
    ledger->at_rest = false;
}

void ledger_measure_at_rest(ledger_t *ledger)
{
    if (atomic_load(&ledger->uncharged) > 0) {
        trim(ledger);
        atomic_store(&ledger->uncharged, uncharged_bytes(ledger, 0));
        ledger->at_rest = true;
    }
}

void ledger_open(ledger_t *ledger, size_t limit)
{
    /* Messages are reused from the heap, without fresh pages; matrices go back to the system. Each
     * further heap keeps a top that malloc_trim cannot reach, so a small limit gets only one. */
    mallopt(M_MMAP_THRESHOLD, (int)MIN(2 << 20, MAX(limit / 256, 64 << 10)));
    mallopt(M_TRIM_THRESHOLD, (int)MIN(8 << 20, limit / 128));
    mallopt(M_ARENA_MAX, (int)MIN(limit / HEAP_SHARE + 1, 256));
    *ledger = (ledger_t){limit, .idle = resident_now()};
}

void ledger_register(ledger_t *ledger, reclaimer_t *owner)
{
    owner->next = ledger->reclaimers;
    ledger->reclaimers = owner;
}

size_t ledger_available(const ledger_t *ledger, int kinds)
{
    size_t room = ledger->limit;
    for (reclaimer_t *owner = ledger->reclaimers; owner; owner = owner->next) {
        room += owner->count(owner, kinds);
    }
    return beyond(room, atomic_load(&ledger->total) + atomic_load(&ledger->uncharged));
}

static bool reclaim_one(ledger_t *ledger, int kinds)
{
    for (int kind = 1; kind <= kinds; kind *= 2) {
        for (reclaimer_t *owner = ledger->reclaimers; owner && kind & kinds; owner = owner->next) {
            if (owner->reclaim(owner, kind)) {
                return true;
            }
        }
    }
    return false;
}

bool charge_reserve(charge_t *charge, size_t bytes, int kinds)
{
    bool granted = charge_try(charge, bytes);
    if (!granted && bytes - charge->bytes <= ledger_available(charge->ledger, kinds)) {
        while (!granted && reclaim_one(charge->ledger, kinds)) { /* a worker may take the room */
            granted = charge_try(charge, bytes);
        }
    }
    return granted;
}

bool ledger_refuse(const ledger_t *ledger, const char *what, size_t bytes, size_t available,
                   proto_error *error)
{
    return proto_fail(error, PROTO_NO_MEMORY,
                      "%s needs %zu bytes, but only %zu are available under the daemon's memory "
                      "limit of %zu",
                      what, bytes, available, ledger->limit);
}
