#include "work/share.h"

#include <math.h>

static const double HORIZON_SECONDS = 0.5;

static void clear_share(void *object)
{
    share_t *share = object;
    share_t **link = &share->parent->children;
    while (*link != share) {
        link = &(*link)->next;
    }
    *link = share->next;
    release(share->parent);
}

/* Exchanges the caller's hold on the parent for one on the child. */
static share_t *descend(share_t *parent, uint64_t key)
{
    share_t *child = parent ? parent->children : NULL;
    while (child && child->key != key) {
        child = child->next;
    }
    if (!hold(child) && parent && (child = counted_create(sizeof *child, clear_share))) {
        child->parent = hold(parent);
        child->key = key;
        child->next = parent->children;
        parent->children = child;
    }
    release(parent);
    return child;
}

share_t *share_create(share_t *root, uint64_t user, uint64_t process, uint64_t connection)
{
    return descend(descend(descend(hold(root), user), process), connection);
}

void share_count_request(share_t *share, int change, double now)
{
    for (; share; share = share->parent) {
        bool was_busy = share->requests > 0;
        share->requests += change;
        if (share->parent && was_busy != (share->requests > 0)) {
            share->parent->busy_children += change;
            share->due = fmax(share->due, now);
        }
    }
}

void share_count_job(share_t *share, int change)
{
    for (; share; share = share->parent) {
        share->jobs += change;
    }
}

void share_charge(share_t *share, double seconds, int workers, double now)
{
    for (; share && share->parent; share = share->parent) {
        double entitled = workers;
        for (const share_t *above = share->parent; above; above = above->parent) {
            entitled /= above->busy_children > 0 ? above->busy_children : 1;
        }
        double due = fmax(share->due, now - seconds) + seconds / entitled;
        share->due = fmin(fmax(due, now), now + HORIZON_SECONDS);
    }
}

bool share_goes_before(const share_t *first, const share_t *second)
{
    while (first->parent != second->parent) {
        first = first->parent;
        second = second->parent;
    }
    return first->due < second->due;
}
