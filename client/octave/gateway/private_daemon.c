#include "private_daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { PATIENCE_MS = 60000 };

/* Less NOTIFY_SOCKET, which would be that of our own service. */
static char **inherited_environment(void)
{
    static const char OMITTED[] = "NOTIFY_SOCKET=";
    size_t count = 0;
    while (environ[count]) {
        count++;
    }
    char **kept = calloc(count + 1, sizeof *kept);
    for (size_t i = 0, used = 0; kept && i < count; i++) {
        if (strncmp(environ[i], OMITTED, strlen(OMITTED)) != 0) {
            kept[used++] = environ[i];
        }
    }
    return kept;
}

/* Returns an errno. */
static int spawn(private_daemon *daemon, char *program, const char *workers, int ready, int log)
{
    char workers_flag[64];
    snprintf(workers_flag, sizeof workers_flag, "--workers=%s", workers);
    char *words[] = {program,
                     (char[]){"--log-level=error"},
                     (char[]){"--exit-with-parent"},
                     (char[]){"--ready-fd=1"},
                     (char[]){"--listen"},
                     daemon->url,
                     workers[0] ? workers_flag : NULL,
                     NULL};
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, ready, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&files, log, STDERR_FILENO);
    posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
#if __GLIBC_PREREQ(2, 34)
    /* Whoever reads a pipe of the user's would otherwise wait for the daemon to end. */
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
#endif

    /* In a session of its own, or Ctrl-C at the terminal would stop it too. */
    sigset_t none;
    sigemptyset(&none);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK);

    char **environment = inherited_environment();
    pid_t id = 0;
    int status =
        environment ? posix_spawnp(&id, program, &files, &attributes, words, environment) : ENOMEM;
    daemon->id = status == 0 ? id : 0;
    free(environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&files);
    return status;
}

static bool becomes_ready(int ready)
{
    struct pollfd awaited = {.fd = ready, .events = POLLIN};
    char line[16];
    return TEMP_FAILURE_RETRY(poll(&awaited, 1, PATIENCE_MS)) > 0 &&
           read(ready, line, sizeof line) > 0;
}

static bool run(private_daemon *daemon, const char *workers, int log, char *why, size_t size)
{
    const char *named = getenv("TRICGD");
    char program[PATH_MAX];
    snprintf(program, sizeof program, "%s", named && named[0] ? named : "tricgd");
    int ready[2];
    if (pipe2(ready, O_CLOEXEC) != 0) {
        snprintf(why, size, "cannot make a pipe for a private daemon: %s", strerror(errno));
        return false;
    }
    int status = spawn(daemon, program, workers, ready[1], log);
    close(ready[1]);
    bool started = status == 0 && becomes_ready(ready[0]);
    close(ready[0]);
    if (status != 0) {
        snprintf(why, size, "cannot start %.300s: %s; install tricgd, or put its path in TRICGD",
                 program, strerror(status));
    } else if (!started) {
        char said[300] = "";
        bool spoke = pread(log, said, sizeof said - 1, 0) > 0;
        said[strcspn(said, "\n")] = '\0';
        snprintf(why, size, "%.300s did not start: %s", program, spoke ? said : "it said nothing");
    }
    return started;
}

bool private_daemon_start(private_daemon *daemon, const char *workers, char *why, size_t size)
{
    /* Not under TMPDIR, which may be too long for a socket's path. */
    *daemon = (private_daemon){.parent = getpid(), .folder = "/tmp/tricg-XXXXXX"};
    FILE *log = tmpfile();
    bool started = false;
    if (log && mkdtemp(daemon->folder)) {
        snprintf(daemon->url, sizeof daemon->url, "ipc://%s/socket", daemon->folder);
        started = run(daemon, workers, fileno(log), why, size);
    } else {
        snprintf(why, size, "cannot set up a private daemon in /tmp: %s", strerror(errno));
    }
    if (log) {
        fclose(log);
    }
    if (!started) {
        private_daemon_stop(daemon);
    }
    return started;
}

static void remove_folder(const private_daemon *daemon)
{
    static const char *const CONTENTS[] = {"socket", "socket.lock", ""};
    for (size_t i = 0; i < sizeof CONTENTS / sizeof *CONTENTS; i++) {
        char path[sizeof daemon->folder + 16];
        snprintf(path, sizeof path, "%s/%s", daemon->folder, CONTENTS[i]);
        remove(path);
    }
}

/* A forked child leaves the daemon to its parent. */
void private_daemon_stop(private_daemon *daemon)
{
    if (daemon->url[0] && daemon->parent == getpid()) {
        /* Once the user's own waitpid has reaped it, the id may be another process's. */
        if (daemon->id > 0 && waitpid(daemon->id, NULL, WNOHANG) == 0) {
            kill(daemon->id, SIGKILL); /* it holds nothing worth a clean stop */
            TEMP_FAILURE_RETRY(waitpid(daemon->id, NULL, 0));
        }
        remove_folder(daemon);
    }
    *daemon = (private_daemon){0};
}
