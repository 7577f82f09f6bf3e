/* Threads that share a system, a subspace and a pool get the answers that each would get alone. */
#include "support/models.h"
#include "system/system.h"

#include <pthread.h>
#include <string.h>

enum { THREADS = 4 };

typedef struct task {
    const problem *P;
    tricg_pool *pool;
    tricg_request request;
    tricg_result result;
} task;

static void *run(void *argument)
{
    task *T = argument;
    tricg_workspace *workspace;
    if (tricg_workspace_create(&workspace, NULL) == TRICG_OK) {
        tricg_workspace_join(workspace, T->pool);
        tricg_solve(T->P->system, workspace, &T->request, &T->result, NULL);
    }
    tricg_workspace_free(workspace);
    return NULL;
}

static void share(int cores)
{
    problem_threads = cores;
    problem P = mesh_problem(cores, 70);
    tricg_pool *pool;
    assert_int_equal(tricg_pool_create(&pool, cores, NULL), TRICG_OK);
    assert_int_equal(tcg_long_root(&P.system->split)->L.branches > 1, cores > 1);
    size_t size = (size_t)P.m + P.n;
    tricg_subspace *subspace =
        finish_learning(&P, learner_for(&P, (tricg_learner_options){.k = 12}));
    double *answers = doubles(THREADS * size);
    task tasks[THREADS];
    pthread_t threads[THREADS];
    for (int t = 0; t < THREADS; t++) {
        double *z = answers + t * size;
        tricg_request request = {sizeof request, P.f, P.f + P.m, z, z + P.m, .rtol = 1e-10};
        request.subspace = subspace;
        request.two_sided = t % 2; /* these race to derive U */
        tasks[t] = (task){&P, pool, request, {sizeof(tricg_result), .status = TRICG_CANCELLED}};
        assert_int_equal(pthread_create(&threads[t], NULL, run, &tasks[t]), 0);
    }
    for (int t = 0; t < THREADS; t++) {
        pthread_join(threads[t], NULL);
        assert_int_equal(tasks[t].result.status, TRICG_CONVERGED);
        assert_int_equal(solve(&P, tasks[t].request).iterations, tasks[t].result.iterations);
        assert_memory_equal(P.z, answers + t * size, size * sizeof *P.z);
    }
    free(answers);
    tricg_pool_free(pool);
    tricg_subspace_free(subspace);
    problem_free(&P);
}

static void threads_agree(void **state)
{
    (void)state;
    share(1);
    share(3);
    share(16);
}

static void help_changes_nothing_learnt(void **state)
{
    (void)state;
    problem_threads = 2;
    problem P = mesh_problem(1, 70);
    tricg_pool *pool;
    assert_int_equal(tricg_pool_create(&pool, 2, NULL), TRICG_OK);
    tricg_learner_options options = {.k = 10};
    tricg_subspace *alone = finish_learning(&P, learner_for(&P, options));
    tricg_workspace_join(P.workspace, pool);
    tricg_subspace *helped = finish_learning(&P, learner_for(&P, options));
    assert_int_equal(describe(helped).triplets, 10);
    assert_memory_equal(describe(alone).singular_values, describe(helped).singular_values,
                        10 * sizeof(double));
    tricg_subspace_free(alone);
    tricg_subspace_free(helped);
    problem_free(&P);
    tricg_pool_free(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(threads_agree),
        cmocka_unit_test(help_changes_nothing_learnt),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
