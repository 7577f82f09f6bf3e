/* Counts a solve's iterations, across all its stages, and says when it must stop. */
#ifndef TCG_CONTROL_H
#define TCG_CONTROL_H

#include "tricg.h"

typedef struct tcg_control {
    tricg_progress progress;
    int64_t max_iterations;
    double deadline; /* on tcg_now's clock; 0: none */
    double unit;     /* what a residual of one, in the running stage, is to the caller */
    tricg_monitor monitor;
    void *context;
    bool stopped;
    tricg_status reason; /* once stopped */
} tcg_control;

/* Asks for one more iteration, and counts it if it is granted. */
bool tcg_may_step(tcg_control *control, double residual);

#endif
