#ifndef TCG_WORKSPACE_H
#define TCG_WORKSPACE_H

#include "base/memory.h"
#include "tricg.h"

struct tricg_workspace {
    char *block;
    size_t bytes;
    int uses;     /* of that block, up to a few */
    double *kept; /* which lending leaves alone */
    size_t kept_count;
    tricg_pool *pool;
};

/* Like tcg_arena_allocate, but reusing the workspace's block if it is large enough. */
tricg_code tcg_workspace_lend(tricg_workspace *workspace, tcg_arena *arena, tricg_error *error);

/* Room for that many values; NULL if memory ran out. */
double *tcg_workspace_keep(tricg_workspace *workspace, size_t count);

#endif
