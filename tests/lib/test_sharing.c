/* Threads that share one system and one subspace get the answers that each would get alone. */
#include "support/models.h"

#include <pthread.h>
#include <string.h>

enum { THREADS = 4 };

typedef struct task {
    const problem *P;
    tricg_request request;
    tricg_result result;
} task;

static void *run(void *argument)
{
    task *T = argument;
    tricg_workspace *workspace;
    if (tricg_workspace_create(&workspace, NULL) == TRICG_OK) {
        tricg_solve(T->P->system, workspace, &T->request, &T->result, NULL);
    }
    tricg_workspace_free(workspace);
    return NULL;
}

static void threads_agree(void **state)
{
    (void)state;
    problem P = random_problem(5, 1500, 1000);
    size_t size = (size_t)P.m + P.n;
    tricg_subspace *subspace =
        finish_learning(&P, learner_for(&P, (tricg_learner_options){.k = 30}));
    double *answers = doubles(THREADS * size);
    task tasks[THREADS];
    pthread_t threads[THREADS];
    for (int t = 0; t < THREADS; t++) {
        double *z = answers + t * size;
        tricg_request request = {sizeof request, P.f, P.f + P.m, z, z + P.m, .rtol = 1e-10};
        request.subspace = subspace;
        request.two_sided = t % 2; /* these race to derive U */
        tasks[t] = (task){&P, request, {sizeof(tricg_result), .status = TRICG_CANCELLED}};
        assert_int_equal(pthread_create(&threads[t], NULL, run, &tasks[t]), 0);
    }
    for (int t = 0; t < THREADS; t++) {
        pthread_join(threads[t], NULL);
        assert_int_equal(tasks[t].result.status, TRICG_CONVERGED);
        assert_int_equal(solve(&P, tasks[t].request).iterations, tasks[t].result.iterations);
        assert_memory_equal(P.z, answers + t * size, size * sizeof *P.z);
    }
    free(answers);
    tricg_subspace_free(subspace);
    problem_free(&P);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(threads_agree)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
