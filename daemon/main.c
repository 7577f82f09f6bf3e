#include "log.h"
#include "process.h"
#include "server.h"

#include <getopt.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    EXIT_USAGE = 2,
    MOST_WORKERS = 120, /* OpenBLAS has buffers for 128 callers, and the pool adds seven */
};

static const char HELP[] =
    "Usage: tricgd [OPTION]...\n"
    "Keeps quasi-definite systems [M A; A' -N] with their factors and deflation subspaces, and\n"
    "solves them for tricgctl and libtricg-client. It stays in the foreground until it gets\n"
    "SIGTERM, SIGINT or `tricgctl shutdown`.\n"
    "\n"
    "  --listen URL        ipc:///path/to/socket; by default TRICG_URL, or else a socket in your\n"
    "                      private runtime folder\n"
    "  --workers N         cores to use, for N requests at once or to help fewer; by default all\n"
    "  --ready-fd N        write a line to this descriptor and close it, once clients can connect\n"
    "  --exit-with-parent  stop when the process that started it ends\n"
    "  --version, --help\n"
    "\n"
    "Example:\n"
    "  tricgd --listen ipc:///tmp/flow.sock --workers 4 &\n"
    "  tricgctl ping --url ipc:///tmp/flow.sock\n";

static const struct option FLAGS[] = {
    {"listen", required_argument, NULL, 'l'},
    {"workers", required_argument, NULL, 'w'},
    {"ready-fd", required_argument, NULL, 'r'},
    {"exit-with-parent", no_argument, NULL, 'p'},
    {"version", no_argument, NULL, 'V'},
    {"help", no_argument, NULL, 'h'},
    {0},
};

static int whole_argument(const char *flag, int least, int most)
{
    double value;
    if (!proto_parse_number(optarg, &value) || value < least || value > most ||
        value != (int)value) {
        fprintf(stderr, "tricgd: %s must be a whole number from %d to %d\n", flag, least, most);
        exit(EXIT_USAGE);
    }
    return (int)value;
}

static void follow_parent(pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != parent) {
        kill(getpid(), SIGTERM);
    }
}

static const char *read_flags(settings *given, int argc, char **argv)
{
    const char *url = NULL;
    for (int flag; (flag = getopt_long(argc, argv, "h", FLAGS, NULL)) != -1;) {
        switch (flag) {
        case 'l':
            url = optarg;
            break;
        case 'w':
            given->workers = whole_argument("--workers", 1, MOST_WORKERS);
            break;
        case 'r':
            given->ready = whole_argument("--ready-fd", 1, INT32_MAX);
            break;
        case 'p':
            follow_parent(getppid());
            break;
        case 'V':
        case 'h':
            fputs(flag == 'h' ? HELP : "tricgd " TRICG_VERSION "\n", stdout);
            exit(EXIT_SUCCESS);
        default:
            fputs("Try `tricgd --help`.\n", stderr);
            exit(EXIT_USAGE);
        }
    }
    if (optind < argc) {
        fputs("tricgd takes only options. Try `tricgd --help`.\n", stderr);
        exit(EXIT_USAGE);
    }
    return url;
}

/* Each client takes a descriptor, and the soft limit is often just 1024. */
static void allow_many_clients(void)
{
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

int main(int argc, char **argv)
{
    settings given = {.signals = process_prepare(argv), .ready = -1};
    int available = (int)uv_available_parallelism();
    given.workers = available < MOST_WORKERS ? available : MOST_WORKERS;
    given.memory = process_memory();
    const char *url = read_flags(&given, argc, argv);
    given.cores = given.workers < available ? given.workers : available;
    allow_many_clients();
    umask(077);

    proto_error error;
    if (!proto_address_resolve(&given.address, url, true, &error) || !server_run(&given, &error)) {
        log_error("%s", error.message);
        return EXIT_FAILURE;
    }
    return EXIT_SUCCESS;
}
