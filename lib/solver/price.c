/* What the factor of K will cost. Each stage is counted in bytes read and in flops, which two rates
 * of this machine turn into seconds. What has been measured replaces what was predicted. */
#include "base/clock.h"
#include "krylov/vector.h"
#include "solve/workspace.h"
#include "solver/solver.h"
#include "system/whitened.h"

/* Bytes that a step would read in the same time. */
static const double STEP_PER_UNKNOWN = 100;
static const double EXTENDING_PER_ENTRY = 800, MINIMUM_DEGREE_PER_ENTRY = 1400,
                    DISSECTION_PER_ENTRY = 10000;                      /* of K */
static const double FACTORING_PER_ENTRY = 400, SOLVING_PER_ENTRY = 16; /* of L */
static const double STEPS_TO_TEST = 6;                                 /* an answer */
static const double OF_PEAK = 0.7; /* the rate of flops that fronts reach */

enum { SIDE = 128, ROUNDS = 3 }; /* of the product that is timed */

static double step_bytes(const tricg_system *system)
{
    return tcg_system_step_bytes(system) + STEP_PER_UNKNOWN * tcg_order(system);
}

double tcg_step_seconds(const tricg_system *system, const tcg_state *state)
{
    return step_bytes(system) * state->byte_seconds;
}

typedef struct timing {
    tcg_whitened W;
    double *d, *s, *square;
    uint8_t *seen;
    int32_t *queue;
} timing;

static int side_for(const tricg_system *system)
{
    int side = (int)sqrt(tcg_order(system) / 2.0); /* so that it fits a solve's workspace */
    return side < 2 ? 2 : side < SIDE ? side : SIDE;
}

static void lay_out(timing *T, tcg_arena *arena, const tricg_system *system, tricg_pool *pool)
{
    tcg_whitened_take(&T->W, arena, system, pool, 1);
    T->d = tcg_take_doubles(arena, T->W.op.n);
    T->s = tcg_take_doubles(arena, T->W.op.n);
    T->seen = tcg_take(arena, tcg_order(system), sizeof *T->seen);
    T->queue = tcg_take(arena, (size_t)T->W.op.n + 1, sizeof *T->queue);
    T->square = tcg_take_doubles(arena, 2 * (size_t)side_for(system) * side_for(system));
}

void tcg_measure_rates(const tcg_caller *caller)
{
    const tricg_system *system = caller->solver->system;
    tricg_workspace *workspace = caller->call.workspace;
    timing T;
    tcg_arena arena = {0};
    lay_out(&T, &arena, system, workspace->pool);
    if (tcg_state_of(caller->solver).byte_seconds > 0 ||
        tcg_workspace_lend(workspace, &arena, NULL)) {
        return;
    }
    lay_out(&T, &arena, system, workspace->pool);
    int n = side_for(system);
    tcg_zero(T.W.op.n, T.d);
    tcg_zero(n * n, T.square);
    double step = INFINITY;
    double product = INFINITY;
    tcg_pool_enter(workspace->pool);
    for (int round = 0; round < ROUNDS; round++) {
        double start = tcg_now();
        T.W.op.apply_gram(&T.W, 1, &T.d, &T.s, &(double){0});
        double middle = tcg_now();
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, n, n, n, 1, T.square, n, T.square, n,
                    0, T.square + (ptrdiff_t)n * n, n);
        step = fmin(step, middle - start);
        product = fmin(product, tcg_now() - middle);
    }
    tcg_pool_leave(workspace->pool);
    int separator = tcg_widest_level(&system->B, &system->Bt, T.seen, T.queue);
    tcg_state *state = tcg_lock(caller->solver);
    state->separator = separator;
    state->byte_seconds =
        fmax(step, 1e-9) / (tcg_system_step_bytes(system) + 8.0 * tcg_order(system) + 1);
    state->flop_seconds = product / (2 * pow(n, 3) * OF_PEAK);
    tcg_unlock(caller->solver);
}

tcg_price tcg_price_of(const tricg_system *system, const tcg_state *state)
{
    const tcg_factor_facts *known = &state->facts;
    double entries = tcg_triangle_entries(system);
    tricg_direct_info likely = known->analysed ? known->info : tcg_guess_factor(system);
    bool extended = known->analysed ? known->extended : tcg_may_extend(system);
    double crowding = hypot(1, state->separator / sqrt(entries + 1)); /* slows minimum degree */
    double per_entry = extended ? EXTENDING_PER_ENTRY : MINIMUM_DEGREE_PER_ENTRY * crowding;
    double analysis = known->analysed ? 0 : per_entry * entries;
    if (!known->ordered) {
        analysis += DISSECTION_PER_ENTRY * tcg_entries_to_dissect(system, extended, likely.flops);
    }
    if (known->analysed && !known->ordered) { /* dissection may gain much, and seldom loses */
        tricg_direct_info guessed = tcg_guess_factor(system);
        likely.flops = fmin(likely.flops, guessed.flops > 0 ? guessed.flops : likely.flops / 4);
        likely.entries = (int64_t)((double)likely.entries * sqrt(likely.flops / known->info.flops));
    }
    double of_L = (double)likely.entries * state->byte_seconds;
    return (tcg_price){
        analysis * state->byte_seconds,
        known->factoring > 0 ? known->factoring
                             : FACTORING_PER_ENTRY * of_L + likely.flops * state->flop_seconds,
        known->solving > 0
            ? known->solving
            : SOLVING_PER_ENTRY * of_L + STEPS_TO_TEST * tcg_step_seconds(system, state),
    };
}

double tcg_expected_pace(const tricg_system *system, const tcg_state *state)
{
    double pace = state->iterated[1].pace;
    double steps = system->weight.steps > 0 ? system->weight.steps : TCG_USUAL_STEPS;
    return pace > 0 ? pace : (steps + STEPS_TO_TEST) * tcg_step_seconds(system, state);
}

double tcg_saving(const tricg_system *system, const tcg_state *state)
{
    const tcg_iterated *E = &state->iterated[1];
    int64_t directly = state->direct ? state->solves - E->solves - state->iterated[0].solves : 0;
    directly = directly > 0 ? directly : 0; /* a solve may have tried both */
    return E->seconds + (double)directly * tcg_expected_pace(system, state) -
           (double)(E->solves + directly) * tcg_price_of(system, state).solve;
}
