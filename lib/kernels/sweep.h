/* Triangular solves over panels. */
#ifndef TCG_SWEEP_H
#define TCG_SWEEP_H

#include "kernels/lane.h"
#include "layout/panels.h"

SPECIALISED void forward_panel(const int width, const tcg_panel *panel, const int32_t *row,
                               const double *restrict L, slice *restrict x)
{
    slice t[TCG_PANEL_WIDTH];
    slice *own = x + panel->first * SLICES;
    prefetch(L, 1);
    for (int i = 0; i < width; i++) {
        slice sum = own[i * SLICES];
        for (int j = 0; j < i; j++) {
            sum -= *L++ * t[j];
        }
        own[i * SLICES] = t[i] = sum * *L++;
    }
    for (int r = 0; r < panel->rows; r++) {
        prefetch(L, 1);
        slice sum = x[row[r] * SLICES];
        for (int j = 0; j < width; j++) {
            sum -= *L++ * t[j];
        }
        x[row[r] * SLICES] = sum;
    }
}

/* L points past the panel's values. Two sets of sums hide the latency of adding to them. */
SPECIALISED void backward_panel(const int width, const tcg_panel *panel, const int32_t *row,
                                const double *restrict L, slice *restrict x)
{
    slice t[TCG_PANEL_WIDTH];
    slice u[TCG_PANEL_WIDTH];
    slice *own = x + panel->first * SLICES;
    for (int j = 0; j < width; j++) {
        t[j] = own[j * SLICES];
        u[j] = (slice){0};
    }
    int r = panel->rows;
    for (; r >= 2; r -= 2) {
        L -= (ptrdiff_t)2 * width;
        prefetch(L, -1);
        for (int j = 0; j < width; j++) {
            t[j] -= L[j] * x[row[r - 2] * SLICES];
            u[j] -= L[width + j] * x[row[r - 1] * SLICES];
        }
    }
    if (r > 0) {
        L -= width;
        for (int j = 0; j < width; j++) {
            u[j] -= L[j] * x[row[0] * SLICES];
        }
    }
    prefetch(L, -1);
    for (int i = width - 1; i >= 0; i--) {
        L -= i + 1;
        own[i * SLICES] = (t[i] + u[i]) * L[i];
        for (int j = 0; j < i; j++) {
            t[j] -= L[j] * own[i * SLICES];
        }
    }
    prefetch(L, -1);
}

static void forward(const tcg_panels *L, const tcg_run *run, double *x)
{
    const double *value = L->value + run->first_value;
    for (int p = run->first; p < run->last; p++) {
        const tcg_panel *panel = &L->panel[p];
        for (int s = 0; s < SLICES; s++) {
            WITH_CONSTANT_WIDTH(forward_panel, panel->width, panel, L->row + panel->index, value,
                                (slice *)x + s);
        }
        value += tcg_panel_entries(panel);
    }
}

static void backward(const tcg_panels *L, const tcg_run *run, double *x)
{
    const double *value = L->value + run->last_value;
    for (int p = run->last - 1; p >= run->first; p--) {
        const tcg_panel *panel = &L->panel[p];
        for (int s = 0; s < SLICES; s++) {
            WITH_CONSTANT_WIDTH(backward_panel, panel->width, panel, L->row + panel->index, value,
                                (slice *)x + s);
        }
        value -= tcg_panel_entries(panel);
    }
}

#endif
