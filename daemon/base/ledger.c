#include "base/ledger.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/param.h>
#include <unistd.h>

enum {
    SLACK_PARTS = 64,
    LEAST_SLACK = 1 << 20
}; /* of the limit, which may be resident beyond it */

static size_t beyond(size_t bytes, size_t mark)
{
    return bytes > mark ? bytes - mark : 0;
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

/* Without the pages of files. A sanitizer's own memory would hide the rest. */
static size_t resident_bytes(void)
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
    return beyond(pages[1], pages[2]) * getpagesize();
}

/* For stacks, and for the libraries' code, which is paged in as it is first used. */
static size_t set_aside(const ledger_t *ledger)
{
    return MIN(4 << 20, ledger->limit / 25);
}

static size_t uncharged_bytes(const ledger_t *ledger)
{
    size_t before = atomic_load(&ledger->total);
    size_t resident = resident_bytes();
    size_t after = atomic_load(&ledger->total);
    size_t slack = MAX(ledger->limit / SLACK_PARTS, LEAST_SLACK);
    return beyond(resident, ledger->idle + slack + MAX(before, after));
}

void ledger_measure(ledger_t *ledger)
{
    if (uncharged_bytes(ledger) > 0) {
        trim(ledger);
    }
    atomic_store(&ledger->uncharged, set_aside(ledger) + uncharged_bytes(ledger));
}

void ledger_measure_again(ledger_t *ledger)
{
    if (atomic_load(&ledger->uncharged) > set_aside(ledger)) {
        ledger_measure(ledger);
    }
}

void ledger_open(ledger_t *ledger, size_t limit)
{
    /* Messages are reused from the heap, without fresh pages; matrices go back to the system. The
     * top of a thread's heap is out of malloc_trim's reach, so under a small limit it keeps little.
     */
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    mallopt(M_TRIM_THRESHOLD, (int)MIN(8 << 20, limit / 256));
    *ledger = (ledger_t){limit, .idle = resident_bytes()};
    ledger_measure(ledger);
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

bool ledger_reclaim(ledger_t *ledger, int kinds)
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
        while (!granted && ledger_reclaim(charge->ledger, kinds)) { /* a worker may take the room */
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
