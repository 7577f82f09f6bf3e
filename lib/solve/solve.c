#include "base/clock.h"
#include "base/error.h"
#include "solve/job.h"
#include "solve/request.h"
#include "solve/workspace.h"

static void lay_out(tcg_shared *shared, tcg_job *job, tcg_arena *arena, const tricg_system *system)
{
    int triplets = tcg_request_triplets(&job->request);
    tcg_whitened_take(&shared->W, arena, system, 1);
    tcg_job_take(job, arena, &shared->W.op, triplets);
    shared->two_sided = tcg_tricg_take(arena, &shared->W.op, triplets);
}

tricg_code tricg_solve(const tricg_system *system, tricg_workspace *workspace,
                       const tricg_request *request, tricg_result *result, tricg_error *error)
{
    if (!result || result->size <= sizeof result->size) {
        return tcg_fail(error, TRICG_INVALID, "the result: set `size` to the sizeof the struct");
    }
    tcg_job job = {.started = tcg_now()};
    tricg_code code = tcg_system_check(system, error);
    code = code ? code : tcg_request_read(&job.request, request, system, error);
    if (code != TRICG_OK) {
        return code;
    }

    tcg_shared shared = {0};
    tcg_arena arena = {0};
    lay_out(&shared, &job, &arena, system);
    code = tcg_workspace_lend(workspace, &arena, error);
    if (code != TRICG_OK) {
        return code;
    }
    lay_out(&shared, &job, &arena, system);
    code = tcg_job_begin(&shared, &job, error);
    if (code != TRICG_OK) {
        return code;
    }

    tcg_cg *lane = &job.cg;
    for (bool waiting = tcg_job_advance(&shared, &job); waiting;
         waiting = tcg_job_resume(&shared, &job)) {
        tcg_cg_run(&shared.W.op, &shared.triplets, &lane, 1);
    }
    tcg_job_end(&shared, &job, result);
    return TRICG_OK;
}
