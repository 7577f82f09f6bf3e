#include "base/limits.h"
#include "base/log.h"
#include "base/process.h"
#include "server.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* OpenBLAS and OpenMP read these as they are loaded. They would start threads that compete with the
 * workers and take signals, wait for threads that are forbidden, or pin all of ours to one core. */
static char ONE_THREAD[][32] = {"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "OMP_THREAD_LIMIT=1",
                                "OMP_PROC_BIND=false"};

enum { SETTINGS = sizeof ONE_THREAD / sizeof *ONE_THREAD };

static bool is_about_threads(const char *variable)
{
    return strncmp(variable, "OMP_", 4) == 0 || strncmp(variable, "GOMP_", 5) == 0 ||
           strncmp(variable, "OPENBLAS_NUM_THREADS=", 21) == 0;
}

static _Noreturn void refuse_to_start(const char *message)
{
    (void)!write(STDERR_FILENO, message, strlen(message));
    _exit(EXIT_FAILURE);
}

/* Runs before any library's constructor, and starts the program again with those settings. */
static void set_environment(int argc, char **argv, char **environment)
{
    (void)argc;
    if (!limits_fit_one_thread()) {
        refuse_to_start("tricgd: " LIMITS_TOO_TIGHT "\n");
    }
    size_t count = 0;
    while (environment[count]) {
        count++;
    }
    char **wanted = __builtin_alloca((count + SETTINGS + 1) * sizeof *wanted);
    size_t kept = 0;
    size_t right = 0;
    for (char **each = environment; *each; each++) {
        for (int i = 0; i < SETTINGS; i++) {
            right += strcmp(*each, ONE_THREAD[i]) == 0;
        }
        wanted[kept] = *each;
        kept += !is_about_threads(*each);
    }
    if (right == SETTINGS && count == kept + SETTINGS) {
        return;
    }
    for (int i = 0; i <= SETTINGS; i++) {
        wanted[kept + i] = i < SETTINGS ? ONE_THREAD[i] : NULL;
    }
    char self[PATH_MAX] = "";
    execve(readlink("/proc/self/exe", self, sizeof self - 1) > 0 ? self : argv[0], argv, wanted);
    refuse_to_start("tricgd: cannot start itself again with OpenBLAS limited to one thread\n");
}

__attribute__((section(".preinit_array"),
               used)) static void (*const BEFORE_LIBRARIES)(int, char **,
                                                            char **) = set_environment;

int main(int argc, char **argv)
{
    int signals = process_prepare();
    settings_t given;
    proto_error error;
    umask(077);
    if (!settings_read(&given, argc, argv, &error) || !server_run(&given, signals, &error)) {
        log_error("%s", error.message);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
