/* Reference counts. Only the loop holds and releases, so they need no lock; a worker uses what the
 * loop holds for it. A counted struct has this as its first member. */
#ifndef DAEMON_COUNTED_H
#define DAEMON_COUNTED_H

#include <stdlib.h>

typedef struct counted {
    int holders;
    void (*clear)(void *object); /* frees what it owns */
} counted;

/* Zeroed and held once; NULL if memory ran out. */
static inline void *counted_create(size_t bytes, void (*clear)(void *))
{
    counted *object = calloc(1, bytes);
    if (object) {
        *object = (counted){1, clear};
    }
    return object;
}

/* Both accept NULL. */
void *hold(void *object);
void release(void *object);

#endif
