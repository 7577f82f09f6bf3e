#include "base/process.h"

#include "base/log.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/signalfd.h>
#include <sys/un.h>
#include <unistd.h>
#include <uv.h>

void process_fill_standard_descriptors(void)
{
    int spare;
    do {
        spare = open("/dev/null", O_RDWR);
    } while (spare >= 0 && spare <= STDERR_FILENO);
    close(spare);
}

int process_prepare(void)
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
    process_fill_standard_descriptors();
    return signalfd(-1, &signals, SFD_NONBLOCK | SFD_CLOEXEC);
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

bool process_is_watched(void)
{
    const char *watched = getenv("WATCHDOG_PID");
    return getenv("WATCHDOG_USEC") && (!watched || strtol(watched, NULL, 10) == getpid());
}

/* Returns an errno. Some cluster file systems have only one kind of lock, or neither. */
static int try_lock(int descriptor)
{
    struct flock whole = {.l_type = F_WRLCK};
    if (flock(descriptor, LOCK_EX | LOCK_NB) == 0 ||
        (errno != EWOULDBLOCK && fcntl(descriptor, F_OFD_SETLK, &whole) == 0)) {
        return 0;
    }
    return errno == EACCES ? EWOULDBLOCK : errno;
}

bool process_lock(int descriptor, const char *path)
{
    int failure = try_lock(descriptor);
    for (int tries = 0; failure == EWOULDBLOCK && tries < 100; tries++) {
        uv_sleep(10);
        failure = try_lock(descriptor);
    }
    if (failure && failure != EWOULDBLOCK) {
        log_warning("cannot lock %s: %s; see to it that no other tricgd uses it", path,
                    strerror(failure));
    }
    return failure != EWOULDBLOCK;
}

double process_seconds(void)
{
    return 1e-9 * (double)uv_hrtime();
}
