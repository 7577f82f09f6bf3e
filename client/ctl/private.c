#include "private.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Static for the signal handler. The folder is not under TMPDIR, which may be too long for a
 * socket's path. */
static char folder[] = "/tmp/tricgctl-XXXXXX";
static char url[64], socket_path[64], lock_path[64];
static volatile sig_atomic_t daemon_id;

/* The daemon holds nothing worth a clean stop. A second signal may run this on another thread. */
void private_stop(void)
{
    pid_t id = daemon_id;
    if (id > 0) {
        kill(id, SIGKILL);
        waitpid(id, NULL, 0);
        daemon_id = 0;
    }
    unlink(socket_path);
    unlink(lock_path);
    rmdir(folder);
}

static void stop_and_die(int signal_number)
{
    private_stop();
    signal(signal_number, SIG_DFL);
    raise(signal_number);
}

static void catch_signals(void)
{
    static const int FATAL[] = {SIGHUP, SIGINT, SIGPIPE, SIGTERM};
    for (size_t i = 0; i < sizeof FATAL / sizeof *FATAL; i++) {
        struct sigaction action;
        if (sigaction(FATAL[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN) {
            action = (struct sigaction){.sa_handler = stop_and_die};
            sigaction(FATAL[i], &action, NULL);
        }
    }
}

/* Beside tricgctl, or where the build tree has it, or else on PATH. */
static void find_daemon(char *program, size_t size)
{
    static const char *const PLACES[] = {"tricgd", "../../daemon/tricgd"};
    char self[PATH_MAX] = "";
    char *slash = readlink("/proc/self/exe", self, sizeof self - 1) > 0 ? strrchr(self, '/') : NULL;
    for (size_t i = 0; slash && i < sizeof PLACES / sizeof *PLACES; i++) {
        snprintf(program, size, "%.*s/%s", (int)(slash - self), self, PLACES[i]);
        if (access(program, X_OK) == 0) {
            return;
        }
    }
    snprintf(program, size, "tricgd");
}

/* Returns an errno. The daemon reports on its standard output that it is ready. */
static int spawn(char *program, int ready)
{
    char *words[] = {program,
                     (char[]){"--listen"},
                     url,
                     (char[]){"--ready-fd=1"},
                     (char[]){"--exit-with-parent"},
                     NULL};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ready, STDOUT_FILENO);
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    unsetenv("NOTIFY_SOCKET"); /* which would be our own service's */
    pid_t id;
    int status = posix_spawnp(&id, program, &actions, NULL, words, environ);
    daemon_id = status == 0 ? id : 0;
    posix_spawn_file_actions_destroy(&actions);
    return status;
}

const char *private_start(failure *why)
{
    int ready[2];
    catch_signals();
    if (!mkdtemp(folder) || pipe2(ready, O_CLOEXEC) != 0) {
        failure_set(why, "cannot set up a private daemon in /tmp: %s", strerror(errno));
        return NULL;
    }
    snprintf(socket_path, sizeof socket_path, "%s/socket", folder);
    snprintf(lock_path, sizeof lock_path, "%s/socket.lock", folder);
    snprintf(url, sizeof url, "ipc://%s/socket", folder);

    char program[PATH_MAX + 32];
    find_daemon(program, sizeof program);
    int status = spawn(program, ready[1]);
    close(ready[1]);
    char line[16];
    bool started = status == 0 && read(ready[0], line, sizeof line) > 0;
    close(ready[0]);
    if (!started) {
        failure_set(why, "cannot start %s: %s", program,
                    status ? strerror(status) : "it ended at once; run it to see why");
    }
    return started ? url : NULL;
}
