#include "work/share.h"

#include <math.h>

static const double HORIZON_SECONDS = 0.5;

static void clear_share(void *object)
{
    share *S = object;
    share **link = &S->parent->children;
    while (*link != S) {
        link = &(*link)->next;
    }
    *link = S->next;
    release(S->parent);
}

/* Exchanges the caller's hold on the parent for one on the child. */
static share *descend(share *parent, uint64_t key)
{
    share *child = parent ? parent->children : NULL;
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

share *share_create(share *root, uint64_t user, uint64_t process, uint64_t connection)
{
    return descend(descend(descend(hold(root), user), process), connection);
}

void share_count_request(share *S, int change, double now)
{
    for (; S; S = S->parent) {
        bool was_busy = S->requests > 0;
        S->requests += change;
        if (S->parent && was_busy != (S->requests > 0)) {
            S->parent->busy_children += change;
            S->due = fmax(S->due, now);
        }
    }
}

void share_count_work(share *S, int change)
{
    for (; S; S = S->parent) {
        S->works += change;
    }
}

void share_charge(share *S, double seconds, int workers, double now)
{
    for (; S && S->parent; S = S->parent) {
        double entitled = workers;
        for (const share *above = S->parent; above; above = above->parent) {
            entitled /= above->busy_children > 0 ? above->busy_children : 1;
        }
        double due = fmax(S->due, now - seconds) + seconds / entitled;
        S->due = fmin(fmax(due, now), now + HORIZON_SECONDS);
    }
}

bool share_goes_before(const share *first, const share *second)
{
    while (first->parent != second->parent) {
        first = first->parent;
        second = second->parent;
    }
    return first->due < second->due;
}
