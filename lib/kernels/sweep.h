/* Triangular solves over panels. */
#ifndef TCG_SWEEP_H
#define TCG_SWEEP_H

#include "kernels/kernels.h"
#include "kernels/lanes.h"

SPECIALISED void forward_panel(const ptrdiff_t lanes, const int width, const tcg_panel *panel,
                               const int32_t *row, const double *restrict L, double *restrict x)
{
    double t[TCG_PANEL_WIDTH][TCG_MAX_LANES];
    double *own = x + panel->first * lanes;
    for (int i = 0; i < width; i++) {
        EACH_LANE (l) {
            double sum = own[i * lanes + l];
            for (int j = 0; j < i; j++) {
                sum -= L[j] * t[j][l];
            }
            own[i * lanes + l] = t[i][l] = sum * L[i];
        }
        L += i + 1;
    }
    for (int r = 0; r < panel->rows; r++, L += width) {
        double *target = x + row[r] * lanes;
        EACH_LANE (l) {
            double sum = target[l];
            for (int j = 0; j < width; j++) {
                sum -= L[j] * t[j][l];
            }
            target[l] = sum;
        }
    }
}

/* L points past the panel's values. */
SPECIALISED void backward_panel(const ptrdiff_t lanes, const int width, const tcg_panel *panel,
                                const int32_t *row, const double *restrict L, double *restrict x)
{
    double t[TCG_PANEL_WIDTH][TCG_MAX_LANES];
    double *own = x + panel->first * lanes;
    for (int j = 0; j < width; j++) {
        EACH_LANE (l) {
            t[j][l] = own[j * lanes + l];
        }
    }
    for (int r = panel->rows - 1; r >= 0; r--) {
        const double *source = x + row[r] * lanes;
        L -= width;
        for (int j = 0; j < width; j++) {
            EACH_LANE (l) {
                t[j][l] -= L[j] * source[l];
            }
        }
    }
    for (int i = width - 1; i >= 0; i--) {
        L -= i + 1;
        EACH_LANE (l) {
            double solved = own[i * lanes + l] = t[i][l] * L[i];
            for (int j = 0; j < i; j++) {
                t[j][l] -= L[j] * solved;
            }
        }
    }
}

/* Calls kernel(lanes, width, panel, ...) with the panel's width as a constant. */
#define WITH_WIDTH(kernel, panel, ...)        \
    switch ((panel)->width) {                 \
    case 1:                                   \
        kernel(lanes, 1, panel, __VA_ARGS__); \
        break;                                \
    case 2:                                   \
        kernel(lanes, 2, panel, __VA_ARGS__); \
        break;                                \
    case 3:                                   \
        kernel(lanes, 3, panel, __VA_ARGS__); \
        break;                                \
    default:                                  \
        kernel(lanes, 4, panel, __VA_ARGS__); \
    }

SPECIALISED void forward_panels(const ptrdiff_t lanes, const tcg_panel *panel, int count,
                                const int32_t *row, const double *value, double *x)
{
    for (int p = 0; p < count; p++) {
        WITH_WIDTH(forward_panel, &panel[p], row + panel[p].index, value, x)
        value += tcg_panel_entries(&panel[p]);
    }
}

SPECIALISED void backward_panels(const ptrdiff_t lanes, const tcg_panel *panel, int count,
                                 const int32_t *row, const double *value, double *x)
{
    for (int p = count - 1; p >= 0; p--) {
        WITH_WIDTH(backward_panel, &panel[p], row + panel[p].index, value, x)
        value -= tcg_panel_entries(&panel[p]);
    }
}

static void forward(const tcg_panel *panel, int count, const int32_t *row, const double *value,
                    int lanes, double *x)
{
    WITH_LANES(forward_panels, panel, count, row, value, x)
}

static void backward(const tcg_panel *panel, int count, const int32_t *row, const double *value,
                     int lanes, double *x)
{
    WITH_LANES(backward_panels, panel, count, row, value, x)
}

#endif
