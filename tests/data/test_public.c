/* Public systems through tricgctl and a daemon, with default settings. TRICG_TEST_DATA names a
 * folder with
 *
 *     sqd/PROBLEM/FORM/ITERATION/{M,A,N,b,c}.mtx    from Orban's SQD collection
 *     suitesparse/NAME.mtx[.gz]                     each an A, with M = N = I
 */
#include "daemon.h"
#include "proto/json.h"
#include "support/files.h"
#include "support/models.h"
#include "support/oracle.h"

#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>

enum { SKIPPED = 77 };

/* A factor may take these over. The first has an M that is singular to rounding, and no published
 * Krylov variant solves the others in 20,000 steps. */
static const char *const HARD[] = {"dualc8/2x2/iter_10", "cvxqp1_m/3x3/iter_5",
                                   "gouldqp3/2x2/iter_10", "de2010"};

static void submit(const char *path, const problem *P, const char *method)
{
    bool hard = false;
    for (int i = 0; i < COUNT(HARD); i++) {
        hard = hard || strstr(path, HARD[i]);
    }
    file_write_array("f.mtx", P->m + P->n, 1, P->f);
    int status = ctl("submit", "public", "--rhs", "f.mtx", "-o", "z.mtx", "--json");
    print_message("%s", printed("out"));
    assert_int_equal(status, 0);

    const cJSON *line = printed_json(0);
    const char *notice = json_text(line, "notice");
    assert_string_equal(json_text(line, "method"), hard && notice && notice[0] ? "direct" : method);
    assert_string_equal(json_text(line, "status"), "converged");
    file_read_array("z.mtx", P->m + P->n, 1, P->z);
    oracle_check_report(P, true, json_number(line, "residual"),
                        json_number(line, "relative_residual"), 1e-8);
    assert_at_most(oracle_relative_residual(P), 1e-8);
}

static problem problem_without_system(matrix A, matrix M, matrix N)
{
    size_t size = (size_t)A.rows + A.cols;
    return (problem){A.rows, A.cols, A, M, N, .f = doubles(size), .z = doubles(size)};
}

static void solve_twice(const char *path, problem *P)
{
    submit(path, P, "tricg-dr");
    random_normals(&(uint64_t){1}, P->m + P->n, P->f);
    submit(path, P, "d-tricg");
    assert_int_equal(ctl("unload", "public"), 0);
    problem_free(P);
}

static void five_files(void **state)
{
    const char *folder = *state;
    char path[5][PATH_MAX];
    for (int i = 0; i < 5; i++) {
        snprintf(path[i], sizeof path[i], "%s/%c.mtx", folder, "AMNbc"[i]);
    }
    assert_int_equal(
        ctl("load", "public", "--replace", "-A", path[0], "-M", path[1], "-N", path[2]), 0);
    problem P = problem_without_system(file_read_matrix(path[0]), file_read_matrix(path[1]),
                                       file_read_matrix(path[2]));
    file_read_array(path[3], P.m, 1, P.f);
    file_read_array(path[4], P.n, 1, P.f + P.m);
    solve_twice(folder, &P);
}

static void one_block(void **state)
{
    const char *path = *state;
    assert_int_equal(ctl("load", "public", "--replace", "-A", path), 0);
    problem P = problem_without_system(file_read_matrix(path), (matrix){0}, (matrix){0});
    for (int i = 0; i < P.m + P.n; i++) {
        P.f[i] = 1 / sqrt(i < P.m ? P.m : P.n);
    }
    solve_twice(path, &P);
}

static int run_on(const char *folder, const char *pattern, CMUnitTestFunction test)
{
    char full[PATH_MAX];
    snprintf(full, sizeof full, "%s/%s", folder, pattern);
    glob_t found;
    if (glob(full, 0, NULL, &found) != 0) {
        print_error("nothing matches %s\n", full);
        return 1;
    }
    int failed = daemon_set_up(&(void *){NULL});
    struct CMUnitTest *tests = calloc(found.gl_pathc, sizeof *tests);
    for (size_t i = 0; tests && i < found.gl_pathc; i++) {
        tests[i] = (struct CMUnitTest){found.gl_pathv[i] + strlen(folder) + 1, test,
                                       .initial_state = found.gl_pathv[i]};
    }
    failed += !tests || _cmocka_run_group_tests(pattern, tests, found.gl_pathc, NULL, NULL);
    failed += daemon_tear_down(&(void *){NULL});
    free(tests);
    globfree(&found);
    return failed;
}

int main(void)
{
    const char *folder = getenv("TRICG_TEST_DATA");
    if (!folder || !*folder) {
        return SKIPPED;
    }
    int failed = run_on(folder, "sqd/*/*/iter_*", five_files);
    return run_on(folder, "suitesparse/*.mtx*", one_block) || failed;
}
