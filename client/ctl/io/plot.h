/* Curves over a logarithmic axis, as SVG. */
#ifndef CTL_PLOT_H
#define CTL_PLOT_H

#include "failure.h"

#include <stdint.h>

/* Point i is at first + i. Values that are not above zero are left out. */
typedef struct curve {
    char label[64];
    const double *values;
    int64_t count, first;
} curve;

/* Any text is safe, if it is printable UTF-8. */
typedef struct plot {
    const char *title, *x_label, *y_label;
    const curve *curves;
    int64_t count;
    bool dots;    /* in place of lines, and with no legend */
    double level; /* of a dashed line, unless it is 0 */
    const char *level_label;
} plot;

bool plot_write(const char *path, const plot *P, failure *why);

#endif
