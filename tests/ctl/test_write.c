/* Solution files: exact, whole or absent, and never in the place of a pipe or a link. */
#include "io/output.h"
#include "io/read.h"

#include "scratch.h"

#include <fcntl.h>
#include <float.h>
#include <signal.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

static const double values[] = {0.1, 1.0 / 3, DBL_MAX, -DBL_MIN, DBL_TRUE_MIN, 1 + DBL_EPSILON};

static bool write_values(const char *path)
{
    failure why;
    return output_check(path, &why) && output_write(path, 3, 2, values, &why);
}

static void assert_holds_values(const char *path)
{
    matrix found;
    failure why;
    assert_true(matrix_read(path, &(reading){.role = "A"}, &found, &why));
    assert_int_equal(found.rows, 3);
    assert_int_equal(found.count, 6);
    assert_memory_equal(found.value, values, sizeof values);
    matrix_free(&found);
}

static void doubles_round_trip_and_mode_stays(void **state)
{
    (void)state;
    write_text("z.mtx", "old");
    assert_int_equal(chmod("z.mtx", 0640), 0);
    assert_true(write_values("z.mtx"));
    assert_holds_values("z.mtx");
    struct stat status;
    assert_int_equal(stat("z.mtx", &status), 0);
    assert_int_equal(status.st_mode & 0777, 0640);
    assert_int_equal(count_entries("."), 1);
}

static void links_are_followed(void **state)
{
    (void)state;
    assert_int_equal(mkdir("runs", 0700), 0);
    assert_int_equal(symlink("z.mtx", "runs/latest"), 0);
    assert_true(write_values("runs/latest"));
    assert_holds_values("runs/z.mtx");
}

static void pipes_are_written_in_place(void **state)
{
    (void)state;
    assert_int_equal(mkfifo("pipe", 0600), 0);
    const int fd = open("pipe", O_RDONLY | O_NONBLOCK);
    assert_true(write_values("pipe"));
    char text[512] = {0};
    assert_true(read(fd, text, sizeof text - 1) > 0);
    assert_contains(text, "array real general\n3 2\n");
    close(fd);
}

static void unwritable_paths_are_found_early(void **state)
{
    (void)state;
    failure why;
    assert_false(output_check("absent/z.mtx", &why));
    assert_contains(why.message, "absent/z.mtx: cannot write");
    assert_false(output_check(".", &why));
    assert_false(output_check("", &why));
    assert_true(output_check("z.mtx", &why));
    assert_int_equal(count_entries("."), 0);
}

static void failed_write_keeps_the_old_file(void **state)
{
    (void)state;
    write_text("z.mtx", "old");
    struct rlimit limit;
    assert_int_equal(getrlimit(RLIMIT_FSIZE, &limit), 0);
    signal(SIGXFSZ, SIG_IGN);
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){60, limit.rlim_max});
    const bool written = write_values("z.mtx");
    setrlimit(RLIMIT_FSIZE, &limit);
    assert_false(written);
    char text[16];
    read_text("z.mtx", text, sizeof text);
    assert_string_equal(text, "old");
    assert_int_equal(count_entries("."), 1);
}

#define IN_SCRATCH(test) cmocka_unit_test_setup_teardown(test, scratch_enter, scratch_leave)

int main(void)
{
    const struct CMUnitTest tests[] = {
        IN_SCRATCH(doubles_round_trip_and_mode_stays), IN_SCRATCH(links_are_followed),
        IN_SCRATCH(pipes_are_written_in_place),        IN_SCRATCH(unwritable_paths_are_found_early),
        IN_SCRATCH(failed_write_keeps_the_old_file),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
