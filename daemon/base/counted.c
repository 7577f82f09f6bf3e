#include "base/counted.h"

void *hold(void *object)
{
    if (object) {
        ((counted_t *)object)->holders++;
    }
    return object;
}

void release(void *object)
{
    counted_t *count = object;
    if (count && --count->holders == 0) {
        if (count->clear) {
            count->clear(object);
        }
        free(object);
    }
}
