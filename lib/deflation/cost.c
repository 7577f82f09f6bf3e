/* What deflation costs and saves, in bytes read, since every part of a step is bound by memory. */
#include "deflation/subspace.h"
#include "system/system.h"

#include <math.h>

static const double PASSES_PER_SOLVE = 4;  /* over V, for the Galerkin start and the end */
static const double PASSES_PER_STEP = 0.3; /* two for each projection, which most steps skip */
static const double VECTORS_PER_STEP = 12;

/* CG gains eight digits on a spectrum [1, 1 + sigma^2] in about this many steps. */
static double steps(double sigma)
{
    return 10 * hypot(1, sigma);
}

int tcg_worth_deflating(const tricg_system *system, const double *sigma, int count, double beyond)
{
    double vector = (double)system->B.cols * sizeof(double);
    double step = tcg_system_step_bytes(system) + VECTORS_PER_STEP * vector;
    double least = INFINITY;
    int best = 0;
    for (int k = 0; k <= count; k++) {
        double iterations = steps(k < count ? fmax(sigma[k], beyond) : beyond);
        double cost =
            iterations * (step + PASSES_PER_STEP * k * vector) + PASSES_PER_SOLVE * k * vector;
        if (cost < least) {
            least = cost;
            best = k;
        }
    }
    return best;
}
