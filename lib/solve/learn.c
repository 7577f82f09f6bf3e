/* gSSY-DR on its own, with no system to solve. */
#include "base/error.h"
#include "deflation/learner.h"
#include "solve/workspace.h"
#include "split/whitened.h"
#include "system/system.h"

tricg_code tricg_learn(tricg_learner *learner, tricg_workspace *workspace, tricg_monitor monitor,
                       void *context, tricg_error *error)
{
    if (!learner || !workspace) {
        return tcg_fail(error, TRICG_INVALID, "the learner or the workspace is NULL");
    }
    tcg_whitened W;
    tcg_arena arena = {0};
    tcg_whitened_take(&W, &arena, &learner->system->split, workspace->pool, 1);
    tricg_code code = tcg_workspace_lend(workspace, &arena, error);
    if (code == TRICG_OK) {
        tcg_whitened_take(&W, &arena, &learner->system->split, workspace->pool, 1);
        tcg_control control = {.max_iterations = INT64_MAX, .monitor = monitor, .context = context};
        tcg_pool_enter(workspace->pool);
        tcg_learn(&W.op, learner, &control);
        tcg_pool_leave(workspace->pool);
    }
    return code;
}
