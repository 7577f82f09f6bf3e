/* What the daemon counts, from its start. */
#ifndef DAEMON_METRICS_H
#define DAEMON_METRICS_H

#include "proto/json.h"
#include "proto/operation.h"

#include <stdio.h>

enum {
    HISTOGRAM_BOUNDS = 14,
    OUTCOME_ABANDONED = PROTO_CODE_COUNT, /* the client left; the other outcomes are codes */
    OUTCOME_COUNT,
};

typedef struct histogram {
    double counts[HISTOGRAM_BOUNDS + 1], sum;
} histogram;

typedef struct metrics {
    double started;
    double requests[PROTO_OP_COUNT + 1][OUTCOME_COUNT]; /* the last row is for unknown operations */
    double solves[PROTO_STATUS_COUNT];
    double iterations;
    histogram queue_seconds, solve_seconds;
    double evictions, restores, histories_dropped;
} metrics;

void histogram_add(histogram *H, double seconds);

/* `op` is negative if it is not known. */
static inline void metrics_count_request(metrics *M, int op, int outcome)
{
    M->requests[op < 0 ? PROTO_OP_COUNT : op][outcome]++;
}

struct server;

/* The reply to `stats`; NULL if memory ran out. */
cJSON *metrics_report(const struct server *owner);

/* That reply in Prometheus's text format. */
void metrics_print(FILE *out, const cJSON *report);

#endif
