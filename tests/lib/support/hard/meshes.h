/* Operators on rectangular grids, which are long enough for K to have a narrow band. */
#ifndef TEST_HARD_MESHES_H
#define TEST_HARD_MESHES_H

#include "draft.h"

/* Consecutive unknowns, the short way first. */
typedef struct grid {
    int length, width, first;
} grid;

/* A shape with no unknowns yet, for about `per_node` of them at each node. */
grid grid_draw(draft *D, int least_width, int per_node);
grid grid_add(draft *D, int length, int width, int field);
int grid_count(grid G);
int grid_node(grid G, int along, int across);

void grid_diffuse(draft *D, grid G, double conductivity);
void grid_add_mass(draft *D, grid G, double mass);
void grid_convect(draft *D, grid G, double peclet, bool upwind);

/* A smooth source that is nowhere zero, and is not a gradient. */
void grid_load(draft *D, grid G, double size);
void grid_prescribe_line(draft *D, grid G, int along, double value);

/* Stokes's equations on a staggered grid, with N zero. The far end is open unless `closed`. */
typedef struct channel {
    grid velocity[2], pressure;
} channel;

channel channel_add(draft *D, bool closed);

#endif
