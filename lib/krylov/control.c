#include "krylov/control.h"

#include "base/clock.h"

bool tcg_may_step(tcg_control *control, double residual)
{
    control->progress.size = sizeof control->progress;
    control->progress.residual = control->unit * residual;
    if (control->progress.iterations >= control->max_iterations) {
        control->reason = TRICG_ITERATION_LIMIT;
    } else if (control->deadline > 0 && tcg_now() >= control->deadline) {
        control->reason = TRICG_DEADLINE;
    } else if (control->monitor && !control->monitor(control->context, &control->progress)) {
        control->reason = TRICG_CANCELLED;
    } else {
        control->progress.iterations++;
        return true;
    }
    control->stopped = true;
    return false;
}
