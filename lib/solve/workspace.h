#ifndef TCG_WORKSPACE_H
#define TCG_WORKSPACE_H

#include "base/memory.h"
#include "tricg.h"

struct tricg_workspace {
    char *block;
    size_t bytes;
    tricg_pool *pool;
};

/* Like tcg_arena_allocate, but reusing the workspace's block if it is large enough. */
tricg_code tcg_workspace_lend(tricg_workspace *workspace, tcg_arena *arena, tricg_error *error);

#endif
