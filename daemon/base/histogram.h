/* Times, counted in buckets. */
#ifndef DAEMON_HISTOGRAM_H
#define DAEMON_HISTOGRAM_H

#include "proto/json.h"

enum { HISTOGRAM_BOUNDS = 14 };

typedef struct histogram {
    double counts[HISTOGRAM_BOUNDS + 1], sum;
} histogram_t;

void histogram_add(histogram_t *histogram, double seconds);

/* Each bucket of the description counts all that took at most its bound. */
bool histogram_describe(const histogram_t *histogram, cJSON *object);

#endif
