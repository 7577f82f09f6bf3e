#include "base/limits.h"

#include <dlfcn.h>
#include <limits.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/resource.h>
#include <unistd.h>
#include <uv.h>

enum { THREAD_BYTES = (128 + 17) << 20, LEAST_ROOM = 16 << 20, MOST_BUFFERS = 128 };

/* The number at that place of the file's first line; infinite for none, "max" or -1. */
static double read_number(const char *folder, const char *name, int place)
{
    char path[2 * PATH_MAX];
    char line[128] = "";
    snprintf(path, sizeof path, "%s/%s", folder, name);
    FILE *file = fopen(path, "re");
    char *next = file && fgets(line, sizeof line, file) ? line : NULL;
    double value = 0;
    for (int i = 0; next && i <= place; i++) {
        value = strtod(next, &next);
    }
    if (file) {
        fclose(file);
    }
    return value > 0 ? value : INFINITY;
}

/* A folder has the files of version 1 or of version 2. fmin passes over NaN. */
static void apply_cgroup(limits_t *limits, const char *folder)
{
    static const char *const MEMORY[] = {"memory.max", "memory.high", "memory.limit_in_bytes"};
    for (size_t i = 0; i < sizeof MEMORY / sizeof *MEMORY; i++) {
        limits->memory = (size_t)fmin((double)limits->memory, read_number(folder, MEMORY[i], 0));
    }
    double cores = fmin(read_number(folder, "cpu.max", 0) / read_number(folder, "cpu.max", 1),
                        read_number(folder, "cpu.cfs_quota_us", 0) /
                            read_number(folder, "cpu.cfs_period_us", 0));
    limits->cores = (int)fmax(1, fmin(limits->cores, ceil(cores)));
}

/* A line is ID:CONTROLLERS:PATH, with no controllers in version 2. Any ancestor may set a limit. */
void limits_apply_cgroups(limits_t *limits, const char *list, const char *root)
{
    FILE *file = fopen(list, "re");
    char line[PATH_MAX];
    while (file && fgets(line, sizeof line, file)) {
        char *rest = line;
        strsep(&rest, ":");
        const char *controllers = strsep(&rest, ":");
        for (char *end = rest ? rest + strcspn(rest, "\n") : NULL; end; end = strrchr(rest, '/')) {
            char folder[PATH_MAX + 64];
            *end = '\0';
            snprintf(folder, sizeof folder, "%s/%s%s", root, controllers, rest);
            apply_cgroup(limits, folder);
        }
    }
    if (file) {
        fclose(file);
    }
}

/* `place` is where statm has what counts against the resource. */
static size_t room_under(int resource, int place)
{
    struct rlimit limit;
    if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) {
        return SIZE_MAX;
    }
    double pages = read_number("/proc/self", "statm", place);
    return (size_t)fmax(0, (double)limit.rlim_cur - (isinf(pages) ? 0 : pages * getpagesize()));
}

limits_t limits_of_process(void)
{
    size_t mapped = room_under(RLIMIT_AS, 0);
    size_t writable = room_under(RLIMIT_DATA, 5);
    limits_t limits = {uv_get_total_memory(), (int)uv_available_parallelism(),
                       MIN(mapped, writable)};
    limits_apply_cgroups(&limits, "/proc/self/cgroup", "/sys/fs/cgroup");
    return limits;
}

int limits_allow_connections(int wanted)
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

bool limits_fit_one_thread(void)
{
    void *trial = mmap(NULL, THREAD_BYTES + LEAST_ROOM, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return trial != MAP_FAILED && munmap(trial, THREAD_BYTES + LEAST_ROOM) == 0;
}

int limits_reserve_threads(int wanted, size_t *room)
{
    if (*room < THREAD_BYTES + LEAST_ROOM) {
        return 0;
    }
    int threads = (int)MAX(1, MIN(*room / 2 / THREAD_BYTES, (size_t)MIN(wanted, MOST_BUFFERS)));
    *room -= (size_t)threads * THREAD_BYTES;

    void *(*take)(int);
    void (*give_back)(void *);
    *(void **)&take = dlsym(RTLD_DEFAULT, "blas_memory_alloc");
    *(void **)&give_back = dlsym(RTLD_DEFAULT, "blas_memory_free");
    void *buffers[MOST_BUFFERS];
    int taken = 0;
    for (; take && give_back && taken < threads; taken++) {
        buffers[taken] = take(0);
    }
    while (taken > 0) {
        give_back(buffers[--taken]);
    }
    return threads;
}
