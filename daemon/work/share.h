/* Fair shares of the workers, in a tree: users, their processes, and those processes' connections.
 *
 * Siblings that have requests split their parent's share equally. Each has a virtual clock, after
 * Zhang: `due` is the time at which its share will have paid for the work that it has had. The
 * earliest goes first. A share that was idle starts at the present, so it can save nothing up, and
 * no clock runs more than a moment ahead, so nobody waits for long.
 */
#ifndef DAEMON_SHARE_H
#define DAEMON_SHARE_H

#include "base/counted.h"

#include <stdbool.h>
#include <stdint.h>

typedef struct share {
    counted_t count;
    struct share *parent, *children, *next;
    uint64_t key;
    double due;
    int requests;      /* waiting or running, here and below */
    int busy_children; /* that have any */
    int jobs;          /* started and not finished, here and below */
} share_t;

/* A connection's share, which the caller must release; NULL if memory ran out. The root must be
 * held for ever. */
share_t *share_create(share_t *root, uint64_t user, uint64_t process, uint64_t connection);

static inline share_t *share_process(const share_t *connection)
{
    return connection->parent;
}

/* `change` is 1 or -1. */
void share_count_request(share_t *share, int change, double now);
void share_count_job(share_t *share, int change);

/* Accounts for `seconds`, up to now, on one of `workers`. */
void share_charge(share_t *share, double seconds, int workers, double now);

bool share_goes_before(const share_t *first, const share_t *second);

#endif
