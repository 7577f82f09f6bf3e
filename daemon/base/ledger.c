#include "base/ledger.h"

size_t ledger_unused(const ledger *account)
{
    size_t total = atomic_load(&account->total);
    return total < account->limit ? account->limit - total : 0;
}

/* The sums wrap around, so a change may be "negative". */
static void record(charge *C, size_t bytes)
{
    atomic_fetch_add(&C->ledger->by_use[C->use], bytes - C->bytes);
    C->bytes = bytes;
}

void charge_set(charge *C, size_t bytes)
{
    if (bytes != C->bytes) {
        atomic_fetch_add(&C->ledger->total, bytes - C->bytes);
        record(C, bytes);
    }
}

bool charge_try(charge *C, size_t bytes)
{
    if (bytes <= C->bytes) {
        charge_set(C, bytes);
        return true;
    }
    ledger *account = C->ledger;
    size_t more = bytes - C->bytes;
    size_t total = atomic_load(&account->total);
    do {
        if (total > account->limit || more > account->limit - total) {
            return false;
        }
    } while (!atomic_compare_exchange_weak(&account->total, &total, total + more));
    record(C, bytes);
    return true;
}

charge charge_take(charge *C)
{
    charge taken = *C;
    C->bytes = 0;
    return taken;
}
