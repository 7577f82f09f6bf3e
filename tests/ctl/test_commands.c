/* tricgctl as scripts use it: flags, JSON fields, files and exit codes. */
#include "daemon.h"
#include "proto/json.h"
#include "support/files.h"
#include "support/models.h"
#include "support/oracle.h"

#include <fcntl.h>
#include <glob.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define BLOCKS "-A", "A.mtx", "-M", "M.mtx", "-N", "N.mtx"
#define SUBMIT "submit", "flow", "-o", "z.mtx"

enum { M = 330, N = 220, SIZE = M + N, COLUMNS = 3 };

static problem P;
static double f[COLUMNS][SIZE];

static int set_up(void **state)
{
    int status = daemon_set_up(state);
    P = random_problem(1, M, N);
    for (int j = 0; j < COLUMNS; j++) {
        random_normals(&(uint64_t){j + 7}, SIZE, f[j]);
    }
    file_write_matrix("A.mtx", &P.A);
    file_write_matrix("M.mtx", &P.M);
    file_write_matrix("N.mtx", &P.N);
    file_write_array("f.mtx", SIZE, COLUMNS, (double *)f);
    file_write_array("b.mtx", M, 1, f[0]);
    file_write_array("c.mtx", 1, N, f[0] + M); /* as a row */
    return status | ctl("load", "flow", BLOCKS);
}

static int tear_down(void **state)
{
    problem_free(&P);
    return daemon_tear_down(state);
}

/* Judges that many columns of z.mtx against the JSON lines. */
static void expect_columns(int columns, const char *status, double rtol)
{
    static double z[COLUMNS][SIZE];
    file_read_array("z.mtx", SIZE, columns, (double *)z);
    for (int j = 0; j < columns; j++) {
        const cJSON *line = printed_json(j);
        assert_string_equal(json_text(line, "status"), status);
        assert_true(json_number(line, "column") == j + 1);
        assert_true(json_number(line, "iterations") >= 0 && json_number(line, "deflation") >= 0 &&
                    json_number(line, "seconds") > 0);
        memcpy(P.f, f[j], sizeof f[j]);
        memcpy(P.z, z[j], sizeof z[j]);
        oracle_check_report(&P, strcmp(status, "converged") == 0, json_number(line, "residual"),
                            json_number(line, "relative_residual"), rtol);
    }
}

static void submit_learns_and_then_deflates(void **state)
{
    (void)state;
    assert_int_equal(ctl(SUBMIT, "--rhs", "f.mtx", "--json", "--rtol=1e-11"), 0);
    expect_columns(COLUMNS, "converged", 1e-11);
    assert_string_equal(json_text(printed_json(0), "method"), "tricg-dr");
    assert_string_equal(json_text(printed_json(2), "method"), "d-tricg");
    assert_true(json_number(printed_json(2), "deflation") > 0);

    rename("z.mtx", "guess.mtx");
    assert_int_equal(
        ctl("--json", SUBMIT, "--rhs", "f.mtx", "--guess", "guess.mtx", "--independent"), 0);
    expect_columns(COLUMNS, "converged", 1e-8);
    assert_true(json_number(printed_json(2), "iterations") == 0);

    assert_int_equal(ctl(SUBMIT, "--rhs", "f.mtx", "--json", "--independent"), 0);
    expect_columns(COLUMNS, "converged", 1e-8);
    assert_int_equal(ctl(SUBMIT, "-b", "b.mtx", "-c", "c.mtx", "--json", "--method", "tricg"), 0);
    expect_columns(1, "converged", 1e-8);
    assert_string_equal(json_text(printed_json(0), "method"), "tricg");

    memset(f[0], 0, M * sizeof(double));
    assert_int_equal(ctl(SUBMIT, "-c", "c.mtx", "--json", "--two-sided", "--history", "0"), 0);
    expect_columns(1, "converged", 1e-8);
}

static void a_named_stream_spans_commands(void **state)
{
    (void)state;
    assert_int_equal(ctl(SUBMIT, "-b", "b.mtx", "--stream", "mine", "--rtol", "1e-11"), 0);
    assert_contains(printed("out"), "converged");
    assert_int_equal(ctl(SUBMIT, "-b", "b.mtx", "--stream", "mine", "--json"), 0);
    assert_true(json_number(printed_json(0), "iterations") == 0);
    assert_int_equal(ctl(SUBMIT, "-b", "b.mtx", "--json"), 0);
    assert_true(json_number(printed_json(0), "iterations") > 0);
}

static void the_best_iterate_is_written(void **state)
{
    (void)state;
    assert_int_equal(ctl(SUBMIT, "--rhs", "f.mtx", "--json", "--max-iter", "12"), 3);
    expect_columns(COLUMNS, "iteration_limit", 1e-8);
    assert_contains(printed("err"), "3 of 3 columns did not converge");
    assert_int_equal(ctl(SUBMIT, "--rhs", "f.mtx", "--json", "--rtol", "1e-30"), 3);
    expect_columns(COLUMNS, "stagnated", 1e-30);
}

static void solve_needs_no_daemon(void **state)
{
    (void)state;
    assert_int_equal(ctl("shutdown"), 0);
    assert_int_equal(daemon_stop(0), 0);
    assert_int_equal(ctl("ping"), 4);
    assert_int_equal(ctl(SUBMIT, "-b", "b.mtx"), 4);
    assert_int_equal(ctl("solve", BLOCKS, "--rhs", "f.mtx", "-o", "z.mtx", "--json"), 0);
    expect_columns(COLUMNS, "converged", 1e-8);

    /* With the solution on standard output, the report moves aside. */
    assert_int_equal(ctl("solve", BLOCKS, "-b", "b.mtx", "-c", "c.mtx", "-o", "-"), 0);
    assert_contains(printed("err"), "converged");
    file_read_array("out", SIZE, 1, P.z);
    memcpy(P.f, f[0], sizeof f[0]);
    assert_at_most(oracle_error(&P), 1e-8);
}

static size_t private_folders(void)
{
    glob_t found = {0};
    size_t count = glob("/tmp/tricgctl-*", 0, NULL, &found) == 0 ? found.gl_pathc : 0;
    globfree(&found);
    return count;
}

/* Signalled twice, as by timeout(1) or an impatient user, while it waits for its input. */
static void an_interrupted_solve_cleans_up(void **state)
{
    (void)state;
    size_t before = private_folders();
    assert_int_equal(mkfifo("pipe", 0600), 0);
    const char *const words[] = {"solve", "-A", "A.mtx", "-b", "pipe", "-o", "z.mtx", NULL};
    pid_t id = program_start("TRICGCTL", words);
    int writer = open("pipe", O_WRONLY);
    assert_int_equal(private_folders(), before + 1);
    kill(id, SIGTERM);
    usleep(100);
    kill(id, SIGTERM);
    assert_int_equal(program_wait(id), 128 + SIGTERM);
    assert_int_equal(private_folders(), before);
    close(writer);
}

static void svd_agrees_with_lapack(void **state)
{
    (void)state;
    double *sigma = oracle_singular_values(&P);
    assert_int_equal(ctl("load", "flow", BLOCKS, "--deflate", "12", "--subspace", "30", "--svd-tol",
                         "1e-9", "--max-cycles", "50", "--json"),
                     0);
    assert_true(json_flag(printed_json(0), "reused"));
    assert_int_equal(ctl("svd", "flow", "--json"), 0);
    const cJSON *reply = printed_json(0);
    assert_true(json_number(reply, "cycles") >= 1);
    assert_int_equal(cJSON_GetArraySize(json_item(reply, "singular_values")), 12);
    for (int i = 0; i < 12; i++) {
        double value = cJSON_GetArrayItem(json_item(reply, "singular_values"), i)->valuedouble;
        assert_at_most(fabs(value - sigma[i]), 1e-9);
        assert_at_most(cJSON_GetArrayItem(json_item(reply, "errors"), i)->valuedouble, 1e-9);
    }
    assert_int_equal(ctl(SUBMIT, "-b", "b.mtx", "--json"), 0);
    assert_true(json_number(printed_json(0), "deflation") == 12);
    assert_int_equal(ctl("svd", "flow"), 0);
    assert_contains(printed("out"), "triplets: 12");
    free(sigma);
}

static void listing_and_unloading(void **state)
{
    (void)state;
    const char *odd = "-%s \"../\xc3\xa9";
    assert_int_equal(ctl("load", "-A", "A.mtx", "--", odd), 0);
    assert_int_equal(ctl("list", "--json", "--url", getenv("TRICG_URL")), 0);
    assert_string_equal(json_text(json_item(printed_json(0), "systems")->child, "name"), odd);
    assert_int_equal(ctl("list"), 0);
    assert_contains(printed("out"), odd);
    assert_int_equal(ctl("info", "flow"), 0);
    assert_contains(printed("out"), "330 x 220");
    assert_int_equal(ctl("load", "flow", "-A", "A.mtx"), 1);
    assert_int_equal(ctl("load", "flow", "-A", "A.mtx", "--replace"), 0);
    assert_int_equal(ctl("info", "flow", "--json"), 0);
    assert_string_equal(json_text(json_item(printed_json(0), "M"), "kind"), "identity");
    assert_int_equal(ctl("unload", "flow"), 0);
    assert_int_equal(ctl("unload", "flow"), 1);
    assert_int_equal(ctl("ping", "--json"), 0);
    assert_true(json_number(printed_json(0), "systems") == 1);
}

static void expect_exit(int status, int expected, const char *words)
{
    assert_contains(printed("err"), words);
    assert_int_equal(status, expected);
    assert_string_equal(printed("out"), "");
}

static void bad_input_is_named(void **state)
{
    (void)state;
    write_text("z.mtx", "earlier");
    write_text("lower.mtx",
               "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 2\n2 1 1\n2 2 2\n");
    expect_exit(ctl("load", "x", "-A", "lower.mtx", "-M", "lower.mtx"), 1,
                "M(2, 1) is 1 but M(1, 2) is 0");
    expect_exit(ctl("load", "x", "-A", "A.mtx", "-M", "N.mtx"), 1, "M must be 330 x 330");
    expect_exit(ctl("load", "x", "-A", "no\033file"), 1, "no?file");
    expect_exit(ctl(SUBMIT, "-c", "b.mtx"), 1, "b.mtx has 330 rows, but -c needs n = 220");
    expect_exit(ctl(SUBMIT, "-b", "b.mtx", "--guess", "f.mtx"), 1, "f.mtx has 3 columns");
    expect_exit(ctl("submit", "flaw", "-b", "b.mtx", "-o", "z.mtx"), 1, "\"flaw\"");
    expect_exit(ctl("submit", "flow", "-b", "b.mtx", "-o", "no/z.mtx"), 1, "no/z.mtx");
    assert_string_equal(printed("z.mtx"), "earlier");
}

static void usage(void **state)
{
    (void)state;
    expect_exit(ctl("--json"), 2, "command is missing");
    expect_exit(ctl("dance"), 2, "\"dance\"");
    expect_exit(ctl("info"), 2, "name");
    expect_exit(ctl("list", "flow"), 2, "\"flow\"");
    expect_exit(ctl("load", "x"), 2, "-A FILE");
    expect_exit(ctl("load", "x", "-A"), 2, "needs a value");
    expect_exit(ctl("load", "x", "-A", "A.mtx", "--rtol", "1"), 2, "does not take --rtol");
    expect_exit(ctl("submit", "flow", "-b", "b.mtx"), 2, "-o FILE");
    expect_exit(ctl(SUBMIT), 2, "--rhs");
    expect_exit(ctl(SUBMIT, "-b", "b.mtx", "--rhs", "f.mtx"), 2, "--rhs");
    expect_exit(ctl(SUBMIT, "-b", "b.mtx", "--rtol", "-1"), 2, "rtol must be");
    expect_exit(ctl(SUBMIT, "-b", "b.mtx", "--rto", "1"), 2, "no flag --rto");

    assert_int_equal(ctl("--version"), 0);
    assert_contains(printed("out"), TRICG_VERSION);
    static const char *const topics[] = {"help", "load", "submit", "solve",  "svd",
                                         "list", "info", "ping",   "unload", "shutdown"};
    for (int i = 0; i < COUNT(topics); i++) {
        assert_int_equal(ctl(topics[i], "--help"), 0);
        assert_contains(printed("out"), "Example:");
    }
}

static void the_example_runs(void **state)
{
    (void)state;
    const char *const words[] = {"24", "3", NULL};
    assert_int_equal(program_wait(program_start("STOKES_FLOW", words)), 0);
    assert_contains(printed("out"), "1  tricg-dr");
    assert_contains(printed("out"), "3  d-tricg");
}

#define WITH_FLOW(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_FLOW(submit_learns_and_then_deflates),
        WITH_FLOW(a_named_stream_spans_commands),
        WITH_FLOW(the_best_iterate_is_written),
        WITH_FLOW(solve_needs_no_daemon),
        WITH_FLOW(an_interrupted_solve_cleans_up),
        WITH_FLOW(svd_agrees_with_lapack),
        WITH_FLOW(listing_and_unloading),
        WITH_FLOW(bad_input_is_named),
        WITH_DAEMON(usage),
        WITH_DAEMON(the_example_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
