#ifndef TCG_CLOCK_H
#define TCG_CLOCK_H

#include <time.h>

/* Seconds on a clock that never jumps. */
static inline double tcg_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Seconds for which this thread has run, and not slept or waited for a core. */
static inline double tcg_thread_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
