/* Sound in a tube, the problem of the short examples. With velocities u between the cells,
 * pressures p in them, and A the difference of neighbours times step / width, an implicit Euler
 * step is
 *
 *     [I A; A' -I] [u; p] = [u_before; -p_before].
 */
#ifndef WAVE_H
#define WAVE_H

#include <math.h>
#include <stdint.h>
#include <stdio.h>

enum { CELLS = 200, FACES = CELLS - 1, ENTRIES = 2 * FACES, STEPS = 20 };

static const double COURANT = 2;

typedef struct wave {
    int32_t start[FACES + 1], col[ENTRIES]; /* A, in compressed rows */
    double value[ENTRIES];
    double u[FACES], p[CELLS];
    double c[CELLS];
} wave;

static inline void wave_begin(wave *W)
{
    for (int e = 0; e < ENTRIES; e++) {
        W->start[e / 2 + 1] = e + 1;
        W->col[e] = (e + 1) / 2;
        W->value[e] = e % 2 ? COURANT : -COURANT;
    }
    for (int j = 0; j < CELLS; j++) {
        W->p[j] = exp(-0.01 * (j - 50) * (j - 50));
    }
}

/* Returns c; b is u itself. */
static inline const double *wave_c(wave *W)
{
    for (int j = 0; j < CELLS; j++) {
        W->c[j] = -W->p[j];
    }
    return W->c;
}

static inline void wave_report(const wave *W)
{
    printf("pressure in cell 90: %.6f\n", W->p[90]);
}

#endif
