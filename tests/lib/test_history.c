#include "support/models.h"

#include <string.h>

enum { WINDOW = 6 };

typedef struct stream {
    problem P;
    tricg_subspace *subspace;
    tricg_history *history;
} stream;

static int set_up(void **state)
{
    static stream S;
    S.P = random_problem(4, 120, 150);
    S.subspace = finish_learning(&S.P, learner_for(&S.P, (tricg_learner_options){.k = 20}));
    *state = &S;
    return tricg_history_create(&S.history, S.P.system, WINDOW, NULL);
}

static int tear_down(void **state)
{
    stream *S = *state;
    tricg_history_free(S->history);
    tricg_subspace_free(S->subspace);
    problem_free(&S->P);
    return 0;
}

static int64_t iterations(stream *S, double rtol)
{
    tricg_request request = {.rtol = rtol, .subspace = S->subspace, .history = S->history};
    tricg_result result = solve(&S->P, request);
    assert_int_equal(result.status, TRICG_CONVERGED);
    return result.iterations;
}

/* Solves the random right-hand side with that number. */
static int64_t solve_number(stream *S, uint64_t number, double rtol)
{
    random_normals(&(uint64_t){number << 32}, S->P.m + S->P.n, S->P.f);
    return iterations(S, rtol);
}

static void the_window_holds_the_latest(void **state)
{
    enum { STEPS = 3 * WINDOW + 1 };
    for (int step = 0; step < STEPS; step++) {
        assert_in_range(solve_number(*state, step, 1e-12), 20, 1000);
    }
    for (int step = STEPS - WINDOW; step < STEPS; step++) {
        assert_int_equal(solve_number(*state, step, 1e-9), 0);
    }
    assert_in_range(solve_number(*state, STEPS - WINDOW - 1, 1e-9), 20, 1000);
}

/* A bump that travels round a ring: neighbouring steps are nearly dependent, and all differ. */
static void it_slides_for_thousands_of_steps(void **state)
{
    enum { STEPS = 3000, SPAN = 500 };
    stream *S = *state;
    int size = S->P.m + S->P.n;
    int64_t cold = 0;
    int64_t totals[STEPS / SPAN] = {0};
    for (int step = 0; step < STEPS; step++) {
        for (int i = 0; i < size; i++) {
            S->P.f[i] = exp(3 * cos(2 * M_PI * ((double)i / size - (double)step / SPAN)));
        }
        int64_t taken = iterations(S, 1e-10);
        cold = step == 0 ? taken : cold;
        totals[step / SPAN] += taken;
    }
    for (int lap = 0; lap < STEPS / SPAN; lap++) {
        assert_at_most((double)totals[lap], 0.5 * (double)cold * SPAN);
        assert_at_most((double)totals[lap], 1.1 * (double)totals[0]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(the_window_holds_the_latest, set_up, tear_down),
        cmocka_unit_test_setup_teardown(it_slides_for_thousands_of_steps, set_up, tear_down),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
