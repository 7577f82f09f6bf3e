/* State folders of each format, which every later release must open as they are. */
#include "calls.h"

#include <fcntl.h>
#include <glob.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void copy_fixture(const char *folder)
{
    char path[1024];
    glob_t found;
    snprintf(path, sizeof path, "%s/%s/*", FIXTURES, folder);
    assert_int_equal(glob(path, 0, NULL, &found) | mkdir("state", 0700), 0);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        static char bytes[1 << 16];
        int file = open(found.gl_pathv[i], O_RDONLY);
        snprintf(path, sizeof path, "state%s", strrchr(found.gl_pathv[i], '/'));
        write_bytes(path, bytes, read(file, bytes, sizeof bytes));
        close(file);
    }
    globfree(&found);
}

/* "chain" has 21 rows, counted from 0. Rows 1, 3, ... 19 are constraints, x(i + 1) - x(i - 1), so N
 * is zero; the other rows have 2 on the diagonal, and the constraints' columns negated. Rows 0 and
 * 20 are rows of the identity, whose columns are kept, so y is fixed only up to a constant. It was
 * loaded with the weight `schur`. "given" has A = diag(9, 5, 2, 1), N = 0 and W = 4 I. */
static void files_of_version_2_open(void **state)
{
    (void)state;
    enum { ROWS = 21 };
    copy_fixture("version-2");
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    double z[ROWS];
    for (int i = 0; i < ROWS; i++) { /* for x = i, and y = i - 10 */
        z[i] = i % 2 ? 2 : i % (ROWS - 1) ? 2 * i + 2 : i;
    }
    tricg_client_result result = {.size = sizeof result};
    assert_int_equal(tricg_client_solve_stacked(client, "chain", ROWS, z, z, false, &result), 0);
    assert_string_equal(result.weight, "schur");
    for (int i = 0; i < ROWS; i++) {
        assert_at_most(fabs(z[i] - (i % 2 ? i - 10 : i)), 1e-7);
    }
    double f[] = {10, 6, 3, 2, 9, 5, 2, 1};
    assert_int_equal(tricg_client_solve_stacked(client, "given", 8, f, z, false, &result), 0);
    assert_string_equal(result.weight, "given");
    assert_int_equal(result.deflation, 2);
    for (int i = 0; i < 8; i++) {
        assert_at_most(fabs(z[i] - 1), 1e-8);
    }
    tricg_client_close(client);
}

/* Every release must open these files as they are. "mixed" is a K of 12 rows, counted from 0, with
 * 4 + i on its diagonal, negative in every third row, 1 next to it and 0.5 three from it; its N is
 * shifted by 0.25. "plain" is the second version of a 4 x 6 A, diag(9, 5, 2, 1). */
static void files_of_version_1_open(void **state)
{
    (void)state;
    enum { ROWS = 12 };
    copy_fixture("version-1");
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    assert_int_equal(triplets_of(info(client, "plain")), 3);
    assert_true(json_number(client->reply, "version") == 2 && json_number(client->reply, "n") == 6);
    assert_int_equal(client_call(client, PROTO_SVD, "plain"), TRICG_CLIENT_OK);
    assert_at_most(
        fabs(cJSON_GetArrayItem(json_item(client->reply, "singular_values"), 1)->valuedouble - 5),
        1e-13);

    double z[ROWS];
    for (int i = 0; i < ROWS; i++) { /* K times ones */
        z[i] = (i % 3 ? 4 + i : -4.25 - i) + (i > 0) + (i < ROWS - 1) +
               0.5 * ((i >= 3) + (i < ROWS - 3));
    }
    tricg_client_result result = {.size = sizeof result};
    assert_int_equal(tricg_client_solve_stacked(client, "mixed", ROWS, z, z, false, &result), 0);
    assert_int_equal(result.deflation, 2);
    assert_in_range(result.iterations, 1, 2); /* the other two of its four triplets */
    for (int i = 0; i < ROWS; i++) {
        assert_at_most(fabs(z[i] - 1), 1e-8);
    }
    assert_true(json_number(json_item(info(client, "mixed"), "N"), "shift") == 0.25);
    tricg_client_close(client);
}

enum { ORDER = 9, OF_M = 6 };

/* Counted from 0, the diagonal is 4 + i in M and -i in N. Outside N, K has 1 next to its diagonal
 * and 0.5 four from it. The name says what differs from that. */
static double entry_of(const char *name, int i, int j)
{
    if (strcmp(name, "dirichlet") == 0 && (i == 2 || i == 7)) {
        return i == j;
    }
    if (strcmp(name, "penalty") == 0 && i == 7 && j == 7) {
        return 1e30;
    }
    if (strcmp(name, "unsymmetric") == 0 && i == 0 && j == 1) {
        return 3;
    }
    if (i >= OF_M && j >= OF_M) {
        return i != j ? 0 : strcmp(name, "tiny") == 0 ? 1e-10 : -i;
    }
    return i == j ? 4 + i : abs(i - j) == 1 ? 1 : abs(i - j) == 4 ? 0.5 : 0;
}

/* Solves the stored system, and has the daemon find it equal to that K, entry for entry. */
static tricg_client_result expect_stored(tricg_client *client, const char *name, const char *split)
{
    double rows[ORDER * ORDER];
    double z[ORDER] = {0};
    for (int e = 0; e < ORDER * ORDER; e++) { /* for z(i) = i - 7 */
        rows[e] = entry_of(name, e / ORDER, e % ORDER);
        z[e / ORDER] += rows[e] * (e % ORDER - 7);
    }
    tricg_client_result result = {.size = sizeof result};
    assert_int_equal(tricg_client_solve_stacked(client, name, ORDER, z, z, false, &result), 0);
    for (int i = 0; i < ORDER; i++) {
        assert_at_most(fabs(z[i] - (i - 7)), 1e-8);
    }
    matrix K = matrix_from_rows(ORDER, ORDER, rows);
    tricg_client_matrix seen = client_view(&K);
    set(client, "split", split);
    assert_int_equal(tricg_client_load_assembled(client, name, &seen), TRICG_CLIENT_OK);
    assert_true(flag(client->reply, "reused"));
    matrix_free(&K);
    return result;
}

/* Version 2 holds the blocks as they were edited for iterating, and what that left out. */
static void edited_blocks_of_version_2_give_the_same_matrix(void **state)
{
    (void)state;
    copy_fixture("version-2-edited");
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    assert_true(flag(info(client, "tiny"), "factored"));
    assert_int_equal(expect_stored(client, "dirichlet", "6").deflation, 1);
    assert_int_equal(expect_stored(client, "penalty", "6").deflation, 1);
    assert_int_equal(expect_stored(client, "tiny", NULL).deflation, 1);
    tricg_client_close(client);
}

/* "dirichlet" and "tiny" have the method `direct`, and the first then learnt a triplet. "penalty"
 * has the method `deflated` and the weight `schur`. */
static void files_of_version_3_open(void **state)
{
    (void)state;
    copy_fixture("version-3");
    daemon_start("--state-dir=state");
    tricg_client *client = connected();
    assert_string_equal(expect_stored(client, "tiny", NULL).method, "direct");
    assert_false(flag(client->reply, "factored"));
    assert_string_equal(expect_stored(client, "unsymmetric", NULL).inverse, "lu");
    assert_string_equal(expect_stored(client, "penalty", "6").weight, "schur");
    assert_string_equal(expect_stored(client, "dirichlet", "6").method, "direct");
    set(client, "method", "deflated");
    tricg_client_result result = expect_stored(client, "dirichlet", "6");
    assert_true(result.deflation == 1 && result.iterations == 1);
    tricg_client_close(client);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_OWN_DAEMON(files_of_version_1_open),
        WITH_OWN_DAEMON(files_of_version_2_open),
        WITH_OWN_DAEMON(edited_blocks_of_version_2_give_the_same_matrix),
        WITH_OWN_DAEMON(files_of_version_3_open),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
