#include "base/log.h"

#include "proto/text.h"

#include <poll.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <syslog.h>
#include <time.h>
#include <unistd.h>

const char *const LOG_LEVELS[] = {"debug", "info", "warning", "error", NULL};

static log_level_t threshold = LEVEL_INFO;
static bool to_journal;
static atomic_ulong dropped;

static bool stderr_is_journal(void)
{
    const char *stream = getenv("JOURNAL_STREAM");
    struct stat status;
    char ours[48];
    return stream && fstat(STDERR_FILENO, &status) == 0 &&
           snprintf(ours, sizeof ours, "%lu:%lu", (unsigned long)status.st_dev,
                    (unsigned long)status.st_ino) > 0 &&
           strcmp(stream, ours) == 0;
}

void log_from(log_level_t least)
{
    threshold = least;
    to_journal = stderr_is_journal();
}

static void print(log_level_t level, const char *text)
{
    static const int PRIORITIES[] = {LOG_DEBUG, LOG_INFO, LOG_WARNING, LOG_ERR};
    if (to_journal) {
        fprintf(stderr, "<%d>%s\n", PRIORITIES[level], text);
        return;
    }
    char stamp[32];
    struct tm parts;
    time_t now = time(NULL);
    strftime(stamp, sizeof stamp, "%FT%TZ", gmtime_r(&now, &parts));
    fprintf(stderr, "%s tricgd %s: %s\n", stamp, LOG_LEVELS[level], text);
}

/* A pipe that nobody reads must not stop the daemon. */
static bool would_block(void)
{
    return poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, 0) == 0;
}

void log_line(log_level_t level, const char *format, ...)
{
    if (level < threshold) {
        return;
    }
    char text[1024];
    flockfile(stderr);
    if (!would_block() && atomic_load(&dropped) > 0) {
        snprintf(text, sizeof text, "%lu lines were dropped while the log was not being read",
                 atomic_exchange(&dropped, 0));
        print(LEVEL_WARNING, text);
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    proto_make_printable(text);
    if (would_block()) {
        atomic_fetch_add(&dropped, 1);
    } else {
        print(level, text);
    }
    funlockfile(stderr);
}
