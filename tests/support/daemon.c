#include "daemon.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { MOST_WORDS = 40 };

pid_t daemon_id;

static pid_t spawn(const char *variable, const char *const *words, int out, const char *err)
{
    const char *program = getenv(variable);
    if (!program) {
        print_error("%s is not set; run the tests through meson\n", variable);
        exit(1);
    }
    char *argv[MOST_WORDS] = {strdup(program)};
    for (int i = 0; words[i] && i + 2 < MOST_WORDS; i++) {
        argv[i + 1] = strdup(words[i]);
    }
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, out, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, err, O_WRONLY | O_CREAT | O_TRUNC,
                                     0600);
    pid_t id;
    int status = posix_spawn(&id, program, &actions, NULL, argv, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(out);
    for (int i = 0; i < MOST_WORDS; i++) {
        free(argv[i]);
    }
    assert_int_equal(status, 0);
    return id;
}

pid_t program_start(const char *variable, const char *const *words)
{
    return spawn(variable, words, open("out", O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600),
                 "err");
}

int program_wait(pid_t id)
{
    int status;
    assert_int_equal(waitpid(id, &status, 0), id);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void daemon_start_with(const char *const *flags)
{
    int ready[2];
    assert_int_equal(pipe2(ready, O_CLOEXEC), 0);
    setenv("TRICG_URL", DAEMON_URL, true);
    const char *words[MOST_WORDS] = {"--workers=2", "--ready-fd=1", "--exit-with-parent"};
    for (int i = 0; flags[i]; i++) {
        words[3 + i] = flags[i];
    }
    daemon_id = spawn("TRICGD", words, ready[1], "log");
    char line[16];
    ssize_t bytes = read(ready[0], line, sizeof line);
    close(ready[0]);
    assert_true(bytes > 0);
}

static long number_after(const char *text, const char *words)
{
    const char *found = strstr(text, words);
    assert_non_null(found);
    return found ? strtol(found + strlen(words), NULL, 10) : 0;
}

long daemon_status(const char *field)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/status", daemon_id);
    return number_after(printed(path), field);
}

int daemon_descriptors(void)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%d/fd", daemon_id);
    return count_entries(path);
}

int logged_number(const char *words)
{
    return (int)number_after(printed("log"), words);
}

int daemon_stop(int signal_number)
{
    pid_t id = daemon_id;
    daemon_id = 0;
    assert_true(id > 0 && kill(id, signal_number) == 0);
    return program_wait(id);
}

int daemon_set_up(void **state)
{
    int status = scratch_enter(state);
    daemon_start(NULL);
    return status;
}

int daemon_tear_down(void **state)
{
    int status = daemon_id > 0 ? daemon_stop(SIGTERM) : 0;
    if (status != 0) {
        print_error("tricgd ended with status %d:\n%s", status, printed("log"));
    }
    return scratch_leave(state) | status;
}

const char *printed(const char *file)
{
    static char text[1 << 18];
    read_text(file, text, sizeof text);
    return text;
}

const cJSON *printed_json(int line)
{
    static cJSON *parsed;
    const char *text = printed("out");
    for (int i = 0; i < line; i++) {
        text += strcspn(text, "\n");
        text += *text != '\0';
    }
    cJSON_Delete(parsed);
    parsed = cJSON_ParseWithLength(text, strcspn(text, "\n"));
    assert_non_null(parsed);
    return parsed;
}

void pause_briefly(void)
{
    usleep(20000);
}
