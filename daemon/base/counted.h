/* Reference counts. Only the loop holds and releases, so they need no lock; a worker uses what the
 * loop holds for it. A counted struct has this as its first member. */
#ifndef DAEMON_COUNTED_H
#define DAEMON_COUNTED_H

#include <stddef.h>
#include <stdlib.h>

/* The struct of which `pointer` is the given member. */
#define OWNER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

typedef struct counted {
    int holders;
    void (*clear)(void *object); /* frees what it owns; may be NULL */
} counted_t;

/* Zeroed and held once; NULL if memory ran out. */
static inline void *counted_create(size_t bytes, void (*clear)(void *))
{
    counted_t *object = calloc(1, bytes);
    if (object) {
        *object = (counted_t){1, clear};
    }
    return object;
}

/* Both accept NULL. */
void *hold(void *object);
void release(void *object);

#endif
