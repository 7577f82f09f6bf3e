#include "solve/workspace.h"

#include "base/error.h"

#include <stdlib.h>

enum { USES_OF_SMALL_PAGES = 3 };

tricg_code tricg_workspace_create(tricg_workspace **workspace, tricg_error *error)
{
    *workspace = tcg_alloc_zero(1, sizeof **workspace);
    return *workspace ? TRICG_OK : tcg_no_memory(error, "the workspace");
}

tricg_code tcg_workspace_lend(tricg_workspace *workspace, tcg_arena *arena, tricg_error *error)
{
    if (!workspace->block || workspace->bytes < arena->used) {
        free(workspace->block);
        workspace->block = tcg_alloc(arena->used, 1);
        workspace->bytes = workspace->block ? arena->used : 0;
        workspace->uses = 0;
    } else if (workspace->uses < USES_OF_SMALL_PAGES && ++workspace->uses == USES_OF_SMALL_PAGES) {
        tcg_prefer_huge_pages(workspace->block, workspace->bytes);
    }
    if (!workspace->block) {
        return tcg_fail(error, TRICG_NO_MEMORY, "out of memory for a workspace of %zu bytes",
                        arena->used);
    }
    *arena = (tcg_arena){.base = workspace->block};
    return TRICG_OK;
}

double *tcg_workspace_keep(tricg_workspace *workspace, size_t count)
{
    if (!workspace->kept || workspace->kept_count < count) {
        free(workspace->kept);
        workspace->kept = tcg_alloc(count, sizeof *workspace->kept);
        workspace->kept_count = workspace->kept ? count : 0;
    }
    return workspace->kept;
}

void tricg_workspace_join(tricg_workspace *workspace, tricg_pool *pool)
{
    workspace->pool = pool;
}

size_t tricg_workspace_bytes(const tricg_workspace *workspace)
{
    return workspace->bytes + workspace->kept_count * sizeof *workspace->kept;
}

void tricg_workspace_free(tricg_workspace *workspace)
{
    if (workspace) {
        free(workspace->block);
        free(workspace->kept);
        free(workspace);
    }
}
