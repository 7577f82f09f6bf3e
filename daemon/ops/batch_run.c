/* A batch on its worker. Under `auto`, a column that one method leaves unsolved goes on with the
 * other, from its best iterate. */
#include "ops/batch.h"
#include "ops/lesson.h"
#include "process.h"
#include "server.h"
#include "work/worker.h"

#include <math.h>

static const double LOOK_SECONDS = 2e-4;

static bool has_stalled(const column *C)
{
    return C->result.status == TRICG_STAGNATED || (C->result.status == TRICG_ITERATION_LIMIT &&
                                                   !C->job.request->options.given[PROTO_MAX_ITER]);
}

static void done(void *context, int index, const tricg_result *result, const tricg_error *error)
{
    batch *B = context;
    column *C = B->columns[index];
    if (result) {
        C->result = *result;
    } else {
        ops_succeeded(error->code, error, &C->error);
    }
    C->method = B->direct                         ? "direct"
                : B->method == PROTO_METHOD_TRICG ? "tricg"
                : B->lesson.learner               ? "tricg-dr"
                                                  : "d-tricg";
    bool switched = B->switching && C->result.status == TRICG_CANCELLED &&
                    !atomic_load(&C->job.request->cancelled);
    B->second_try[index] = result && B->method == PROTO_METHOD_AUTO && (switched || has_stalled(C));
    if (!B->second_try[index]) {
        batch_hand_back(B, C);
    }
}

/* Time without a slot is not the method's. */
static bool is_still_wanted(void *context, const tricg_progress *progress)
{
    column *C = context;
    int64_t iterations =
        C->result.iterations + progress->iterations; /* those of a first try count */
    trace_record(&C->trace, iterations, progress->residual);
    request_report(C->job.request, iterations, progress->residual, progress->triplets);
    C->batch->looked += work_yield(&C->batch->work);
    return !atomic_load(&C->job.request->cancelled);
}

static void add_effort(batch *B)
{
    double now = process_seconds();
    B->effort.seconds += now - B->looked;
    B->looked = now;
}

static bool may_iterate(void *context, const tricg_progress *progress)
{
    const column *C = context;
    batch *B = C->batch;
    if (!is_still_wanted(context, progress)) {
        return false;
    }
    if (!B->switching &&
        (progress->iterations == 0 || process_seconds() - B->looked > LOOK_SECONDS)) {
        add_effort(B);
        B->switching = auto_should_switch(B->entry, &B->work, B->effort);
        B->looked = process_seconds();
    }
    return !B->switching;
}

static void prepare(const batch *B, column *C, const tricg_direct *direct, tricg_monitor monitor)
{
    tricg_request *asked = &C->request;
    double deadline = C->job.request->deadline;
    asked->timeout = deadline > 0 ? fmax(deadline - process_seconds(), 1e-9) : 0;
    asked->direct = direct;
    asked->learner = direct ? NULL : B->lesson.learner;
    asked->subspace = !direct && B->snapshot ? B->snapshot->subspace : NULL;
    asked->monitor = monitor;
    asked->context = C;
}

static bool first_try(batch *B, tricg_workspace *workspace, proto_error *error)
{
    entry *E = B->entry;
    const tricg_direct *direct = NULL;
    if (B->direct) {
        direct = direct_obtain(&E->choice, &B->work, E->system, DIRECT_FACTORED,
                               B->columns[0]->job.request, error);
        if (!direct && (B->method != PROTO_METHOD_AUTO || E->info.weight == TRICG_WEIGHT_NONE)) {
            return false;
        }
        B->direct = direct != NULL;
    } else if (B->learning) {
        lesson_begin(&B->lesson, &B->work, E->system);
    }
    bool weighing = B->method == PROTO_METHOD_AUTO && !B->direct;
    const tricg_request *requests[TRICG_BATCH_MAX] = {0};
    for (int i = 0; i < B->count; i++) {
        double deadline = B->columns[i]->job.request->deadline;
        if (deadline > 0 && (B->effort.deadline == 0 || deadline < B->effort.deadline)) {
            B->effort.deadline = deadline;
        }
        prepare(B, B->columns[i], direct, weighing ? may_iterate : is_still_wanted);
        requests[i] = &B->columns[i]->request;
    }
    tricg_error cause;
    B->effort.columns = B->count;
    B->looked = process_seconds();
    tricg_code code = tricg_solve_batch(E->system, workspace, requests, B->count, done, B, &cause);
    add_effort(B);
    if (weighing && !B->switching && code == TRICG_OK) {
        auto_record(E, B->effort);
    }
    return ops_succeeded(code, &cause, error);
}

/* `f` is the column's right-hand side, which its iterate may have replaced. */
static void second_try(batch *B, column *C, tricg_workspace *workspace, const double *f)
{
    entry *E = B->entry;
    const request *R = C->job.request;
    const tricg_direct *direct = NULL;
    if (!B->direct && (B->switching || auto_rescue(E, &B->work, R, B->effort))) {
        direct =
            direct_obtain(&E->choice, &B->work, E->system, DIRECT_FACTORED, R, &(proto_error){0});
    }
    tricg_request *asked = &C->request;
    prepare(B, C, direct, is_still_wanted);
    asked->b = f;
    asked->c = f + E->info.m;
    asked->use_guess = true;
    asked->max_iterations -= R->options.given[PROTO_MAX_ITER] ? C->result.iterations : 0;
    tricg_result result = {.size = sizeof result};
    if ((direct || B->direct) && asked->max_iterations > 0 &&
        tricg_solve(E->system, workspace, asked, &result, NULL) == TRICG_OK) {
        result.iterations += C->result.iterations;
        result.seconds = process_seconds() - B->started;
        C->result = result;
        C->method = direct ? "direct" : "d-tricg";
        if (!direct && result.status == TRICG_CONVERGED) {
            auto_retract(E);
        }
    }
    batch_hand_back(B, C);
}

static double *copy_right_hand_sides(batch *B, charge *memory, proto_error *error)
{
    size_t bytes = (B->entry->info.m + B->entry->info.n) * sizeof(double);
    if (!work_reserve(&B->work, memory, B->count * bytes, "a solve", error)) {
        return NULL;
    }
    char *copy = malloc(B->count * bytes + 1);
    for (int i = 0; copy && i < B->count; i++) {
        memcpy(copy + i * bytes, B->columns[i]->request.b, bytes);
    }
    if (!copy) {
        proto_set_error(error, PROTO_NO_MEMORY, "out of memory for a solve");
    }
    return (double *)(void *)copy;
}

/* After a refusal the next right-hand side is the first, and after a switch nothing is worth
 * keeping. */
static void conclude_learning(batch *B)
{
    if (B->lesson.learner && B->last->error.code == PROTO_OK && !B->switching) {
        lesson_conclude(&B->lesson, &B->work, B->cache);
    } else {
        tricg_learner_free(B->lesson.learner);
        B->lesson.learner = NULL;
    }
}

void batch_run(work *W)
{
    batch *B = OWNER_OF(W, batch, work);
    const entry *E = B->entry;
    proto_error error;
    charge memory = charge_on(&B->server->ledger, USE_WORKSPACES);
    tricg_workspace *workspace =
        work_workspace(W, tricg_workspace_need(E->system, B->count), &error);
    bool automatic = B->method == PROTO_METHOD_AUTO;
    double *f = workspace && automatic ? copy_right_hand_sides(B, &memory, &error) : NULL;
    bool ok = workspace && (f || !automatic) && first_try(B, workspace, &error);
    for (int i = 0; i < B->count; i++) {
        if (!ok) {
            B->columns[i]->error = error;
            batch_hand_back(B, B->columns[i]);
        } else if (B->second_try[i]) {
            second_try(B, B->columns[i], workspace, f + i * (E->info.m + E->info.n));
        }
    }
    free(f);
    charge_set(&memory, 0);
    conclude_learning(B);
}
