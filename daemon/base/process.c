#include "base/process.h"

#include <fcntl.h>
#include <limits.h>
#include <malloc.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/signalfd.h>
#include <sys/un.h>
#include <unistd.h>
#include <uv.h>

static bool set_to_one(const char *variable)
{
    const char *value = getenv(variable);
    return (!value || strcmp(value, "1") != 0) && setenv(variable, "1", true) == 0;
}

void process_fill_standard_descriptors(void)
{
    int spare;
    do {
        spare = open("/dev/null", O_RDWR);
    } while (spare >= 0 && spare <= STDERR_FILENO);
    close(spare);
}

int process_prepare(char **argv)
{
    /* While it orders a matrix, METIS installs a handler for SIGTERM that crashes other threads.
     * So the signals stay blocked in every thread, and are read from a descriptor. */
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigprocmask(SIG_BLOCK, &signals, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN); /* a write beyond the limit on files then just fails */

    /* OpenBLAS and OpenMP read these before main, and would start threads that compete with the
     * workers and have the signals unblocked. */
    bool changed = set_to_one("OPENBLAS_NUM_THREADS");
    changed |= set_to_one("OMP_THREAD_LIMIT");
    char self[PATH_MAX] = "";
    if (changed && readlink("/proc/self/exe", self, sizeof self - 1) > 0) {
        execv(self, argv);
    }

    process_fill_standard_descriptors();
#ifdef M_MMAP_THRESHOLD
    /* Messages are reused from the heap, without fresh pages; matrices go back to the system. */
    mallopt(M_MMAP_THRESHOLD, 2 << 20);
    mallopt(M_TRIM_THRESHOLD, 8 << 20);
#endif
    return signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
}

static uint64_t at_most(uint64_t bytes, uint64_t limit)
{
    return limit > 0 && limit < bytes ? limit : bytes;
}

static bool read_line(const char *path, const char *prefix, char *line, int size)
{
    FILE *file = fopen(path, "re");
    bool found = false;
    while (file && !found && fgets(line, size, file)) {
        found = strncmp(line, prefix, strlen(prefix)) == 0;
    }
    if (file) {
        fclose(file);
    }
    line[found ? strcspn(line, "\n") : 0] = '\0';
    return found;
}

size_t process_memory(void)
{
    uint64_t bytes = at_most(uv_get_total_memory(), uv_get_constrained_memory());

    /* libuv 1.44 knows only version 1 of cgroups. In version 2, any ancestor may set the limit. */
    char group[PATH_MAX];
    char *end =
        read_line("/proc/self/cgroup", "0::", group, sizeof group) ? strchr(group, 0) : NULL;
    for (; end; end = strrchr(group, '/')) {
        char path[PATH_MAX + 32];
        char limit[32];
        *end = '\0';
        snprintf(path, sizeof path, "/sys/fs/cgroup%s/memory.max", group + strlen("0::"));
        read_line(path, "", limit, sizeof limit);
        bytes = at_most(bytes, strtoull(limit, NULL, 10));
    }
    return bytes;
}

int process_allow_connections(int wanted)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) != 0) {
        return wanted;
    }
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);

    /* The other half is for those that must be turned away, and for the state folder. */
    return files.rlim_max / 2 < (rlim_t)wanted ? (int)(files.rlim_max / 2) : wanted;
}

void process_notify(const char *state)
{
    const char *path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    size_t length = path ? strlen(path) : 0;
    if (length == 0 || length >= sizeof address.sun_path) {
        return;
    }
    bool abstract = path[0] == '@';
    memcpy(address.sun_path + abstract, path + abstract, length - abstract);
    int sender = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
    if (sender >= 0) {
        sendto(sender, state, strlen(state), MSG_NOSIGNAL, (const struct sockaddr *)&address,
               (socklen_t)(offsetof(struct sockaddr_un, sun_path) + length));
        close(sender);
    }
}

bool process_lock(int descriptor)
{
    double deadline = process_seconds() + 1;
    while (flock(descriptor, LOCK_EX | LOCK_NB) != 0) {
        if (process_seconds() > deadline) {
            return false;
        }
        uv_sleep(10);
    }
    return true;
}

double process_seconds(void)
{
    return 1e-9 * (double)uv_hrtime();
}
