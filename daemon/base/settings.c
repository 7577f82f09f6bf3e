#include "base/settings.h"

#include "base/limits.h"
#include "base/log.h"
#include "proto/operation.h"
#include "proto/suggest.h"

#include <ctype.h>
#include <getopt.h>
#include <grp.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <strings.h>
#include <sys/param.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    EXIT_USAGE = 2,
    MOST_WORKERS = 120,     /* OpenBLAS has buffers for 128 callers, and the pool adds seven */
    SURPLUS_THREADS = 256,  /* for jobs that are paused or wait for memory */
    THREAD_SHARE = 8 << 20, /* of the memory limit for each of those: stacks are not charged */
};

static const char HELP[] =
    "Usage: tricgd [OPTION]...\n"
    "Keeps quasi-definite systems [M A; A' -N] with their factors and deflation subspaces, and\n"
    "solves them for tricgctl and libtricg-client. It stays in the foreground until it gets\n"
    "SIGTERM, SIGINT or `tricgctl shutdown`.\n"
    "\n"
    "  --listen URL              ipc:///path/to/socket or tcp://HOST:PORT; by default TRICG_URL,\n"
    "                            or else a socket in your private runtime folder\n"
    "  --workers N               cores to use; by default all\n"
    "  --method METHOD           for loads and solves that name none: deflated, auto, direct or\n"
    "                            tricg; by default deflated where it works, and else direct\n"
    "  --memory-limit SIZE       such as 512M or 8G; by default 80% of the cgroup's or machine's\n"
    "  --state-dir DIR           keep systems and subspaces there, across restarts\n"
    "  --socket-group GROUP      let this group's members use the socket too\n"
    "  --token-file FILE         the secret that clients must know; tcp:// needs one\n"
    "  --metrics PORT            serve http://127.0.0.1:PORT/metrics for Prometheus\n"
    "  --log-level LEVEL         debug, info (the default), warning or error\n"
    "  --queue-limit N           most requests that are waiting or running; by default 1024\n"
    "  --max-connections N       by default 4096\n"
    "  --upload-timeout SECONDS  drop an upload that pauses for longer; by default 60\n"
    "  --drain-timeout SECONDS   time for running work to finish when stopping; by default 10\n"
    "  --ready-fd N              write a line to this descriptor once clients can connect\n"
    "  --exit-with-parent        stop when the process that started it ends\n"
    "  --version, --help\n"
    "\n"
    "Example:\n"
    "  tricgd --listen ipc:///tmp/flow.sock --workers 4 --state-dir flow-state &\n"
    "  tricgctl ping --url ipc:///tmp/flow.sock\n";

static const struct option FLAGS[] = {
    {"listen", required_argument, NULL, 'l'},
    {"workers", required_argument, NULL, 'w'},
    {"method", required_argument, NULL, 'e'},
    {"memory-limit", required_argument, NULL, 'm'},
    {"state-dir", required_argument, NULL, 's'},
    {"socket-group", required_argument, NULL, 'g'},
    {"token-file", required_argument, NULL, 't'},
    {"metrics", required_argument, NULL, 'M'},
    {"log-level", required_argument, NULL, 'L'},
    {"queue-limit", required_argument, NULL, 'q'},
    {"max-connections", required_argument, NULL, 'c'},
    {"upload-timeout", required_argument, NULL, 'u'},
    {"drain-timeout", required_argument, NULL, 'd'},
    {"ready-fd", required_argument, NULL, 'r'},
    {"exit-with-parent", no_argument, NULL, 'p'},
    {"version", no_argument, NULL, 'V'},
    {"help", no_argument, NULL, 'h'},
    {0},
};

static _Noreturn void misuse(const char *subject, const char *complaint)
{
    fprintf(stderr, "tricgd: %s %s. Try `tricgd --help`.\n", subject, complaint);
    exit(EXIT_USAGE);
}

/* getopt has said what is wrong. */
static _Noreturn void misspelt(char *word)
{
    suggestion nearest = {.typed = word};
    word[strcspn(word, "=")] = '\0';
    for (const struct option *flag = FLAGS; flag->name && optopt == 0; flag++) {
        suggestion_offer(&nearest, "--", flag->name);
    }
    fprintf(stderr, "Try `tricgd --help`%s.\n", nearest.text);
    exit(EXIT_USAGE);
}

static int whole(const char *flag, const char *text, int least, int most)
{
    double value;
    if (!proto_parse_number(text, &value) || value < least || value > most || value != (int)value) {
        char complaint[80];
        snprintf(complaint, sizeof complaint, "must be a whole number from %d to %d", least, most);
        misuse(flag, complaint);
    }
    return (int)value;
}

static double seconds(const char *flag, const char *text)
{
    double value;
    if (!proto_parse_number(text, &value) || value < 0) {
        misuse(flag, "must be a number of seconds");
    }
    return value;
}

static proto_method method(const char *text)
{
    int place = proto_find_word(PROTO_OPTIONS[PROTO_METHOD].choices, text);
    if (place < 0) {
        misuse("--method", "must be deflated, auto, direct or tricg");
    }
    return (proto_method)place;
}

/* 8G, 8GB and 8GiB are all 8 * 2^30. */
static size_t bytes(const char *flag, const char *text)
{
    static const char UNITS[] = "KMGT";
    char *end;
    double value = strtod(text, &end);
    const char *unit = *end ? strchr(UNITS, toupper((unsigned char)*end)) : NULL;
    value = ldexp(value, unit ? 10 * (int)(unit - UNITS + 1) : 0);
    end += unit != NULL;
    if (!(value >= 1 && value < (double)(SIZE_MAX / 4)) ||
        (*end && strcasecmp(end, "B") != 0 && !(unit && strcasecmp(end, "iB") == 0))) {
        misuse(flag, "must be a size above zero, such as 512M or 8G");
    }
    return (size_t)value;
}

static gid_t group(const char *flag, const char *text)
{
    const struct group *named = getgrnam(text);
    if (!named && (!*text || text[strspn(text, "0123456789")])) {
        misuse(flag, "must be the name or number of a group");
    }
    return named ? named->gr_gid : (gid_t)whole(flag, text, 0, INT32_MAX);
}

static int port(const char *flag, const char *text)
{
    const char *colon = strrchr(text, ':');
    if (colon && strstr(text, "127.0.0.1:") != text && strstr(text, "localhost:") != text) {
        misuse(flag, "serves only 127.0.0.1, so give just a port");
    }
    return whole(flag, colon ? colon + 1 : text, 0, 65535);
}

static log_level_t level(const char *flag, const char *text)
{
    int found = proto_find_word(LOG_LEVELS, text);
    if (found < 0) {
        misuse(flag, "must be debug, info, warning or error");
    }
    return found;
}

static void read_flags(settings_t *given, int argc, char **argv, const char **url,
                       const char **token_file)
{
    for (int flag; (flag = getopt_long(argc, argv, "h", FLAGS, NULL)) != -1;) {
        switch (flag) {
        case 'l':
            *url = optarg;
            break;
        case 'w':
            given->workers = whole("--workers", optarg, 1, 65536);
            break;
        case 'e':
            given->method = method(optarg);
            break;
        case 'm':
            given->memory = bytes("--memory-limit", optarg);
            break;
        case 's':
            given->state_dir = optarg;
            break;
        case 'g':
            given->group = group("--socket-group", optarg);
            break;
        case 't':
            *token_file = optarg;
            break;
        case 'M':
            given->metrics_port = port("--metrics", optarg);
            break;
        case 'L':
            log_from(level("--log-level", optarg));
            break;
        case 'q':
            given->most_requests = whole("--queue-limit", optarg, 1, 16384);
            break;
        case 'c':
            given->most_connections = whole("--max-connections", optarg, 1, 65536);
            break;
        case 'u':
            given->upload_seconds = seconds("--upload-timeout", optarg);
            break;
        case 'd':
            given->drain_seconds = seconds("--drain-timeout", optarg);
            break;
        case 'r':
            given->ready = whole("--ready-fd", optarg, 1, INT32_MAX);
            break;
        case 'p':
            given->parent = getppid();
            break;
        case 'V':
        case 'h':
            fputs(flag == 'h' ? HELP : "tricgd " TRICG_VERSION "\n", stdout);
            exit(EXIT_SUCCESS);
        default:
            misspelt(argv[optind - 1]);
        }
    }
    if (optind < argc) {
        misuse("the daemon", "takes only options");
    }
}

static bool read_token(proto_token *token, const char *path, proto_error *error)
{
    struct stat status;
    if (stat(path, &status) == 0 && (status.st_mode & (S_IROTH | S_IWOTH))) {
        log_warning("every user can read or change %s; use `chmod 600`", path);
    }
    return proto_token_read(token, path, error);
}

/* Cuts what was asked for down to what the process may have. */
static bool fit(settings_t *given, limits_t allowed, proto_error *error)
{
    given->most_connections = limits_allow_connections(given->most_connections);
    given->workers = MIN(given->workers, MOST_WORKERS);
    given->cores = MIN(given->workers, allowed.cores);
    given->most_threads =
        given->workers + (int)MIN(given->memory / THREAD_SHARE + 4, SURPLUS_THREADS);
    if (allowed.address_space == SIZE_MAX) {
        return true;
    }
    size_t room = allowed.address_space;
    int threads = limits_reserve_threads(MIN(3 * given->workers + 8, MOST_WORKERS), &room);
    given->cores = MAX(1, MIN(given->cores, threads / 2));
    given->most_threads = threads - (given->cores - 1);
    given->workers = MIN(given->workers, given->most_threads);
    given->memory = MIN(given->memory, room / 2); /* the rest is mapped but not touched */
    log_info("ulimit -v or -d leaves room for %d threads and %zu bytes", threads, given->memory);
    return threads > 0 || proto_fail(error, PROTO_NO_MEMORY, LIMITS_TOO_TIGHT);
}

bool settings_read(settings_t *given, int argc, char **argv, proto_error *error)
{
    limits_t allowed = limits_of_process();
    *given = (settings_t){
        .group = NO_GROUP,
        .metrics_port = -1,
        .method = PROTO_METHOD_NONE,
        .workers = allowed.cores,
        .memory = allowed.memory / 5 * 4,
        .most_requests = 1024,
        .most_connections = 4096,
        .upload_seconds = 60,
        .drain_seconds = 10,
        .ready = -1,
    };
    const char *url = getenv("TRICG_URL");
    const char *token_file = NULL;
    url = url && *url ? url : NULL;
    log_from(LEVEL_INFO);
    read_flags(given, argc, argv, &url, &token_file);
    if (!proto_address_resolve(&given->address, url, true, error)) {
        return false;
    }
    bool tcp = proto_address_is_tcp(&given->address);
    if (tcp != (token_file != NULL)) {
        misuse(tcp ? "tcp://" : "--token-file", tcp ? "needs --token-file" : "is only for tcp://");
    }
    if (given->group != NO_GROUP && (tcp || !url)) {
        misuse("--socket-group", "needs an ipc:// address in a folder that the group can enter");
    }
    return (!token_file || read_token(&given->token, token_file, error)) &&
           fit(given, allowed, error);
}
