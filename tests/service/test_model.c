/* Clients make random calls under a tight memory limit, while they and the daemon are suspended and
 * the daemon is restarted. Each checks every reply against what it was promised.
 *
 * Every system has the same A, and M = mu T and N = nu I. So an answer shows which mu and nu it is
 * for, and a model of a system is those two numbers. Usage: test_model [ROUNDS [FIRST SEED]].
 */
#include "calls.h"

#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#if defined(__SANITIZE_ADDRESS__) || defined(__SANITIZE_THREAD__)
enum { SANITIZED = true, CALLS = 40 };
#else
enum { SANITIZED = false, CALLS = 150 };
#endif

enum { CLIENTS = 6, ORDER = 20000, LIMIT_MIB = 64, VALUES = 4096, FEW_VALUES = 2, BLOCKS = 2 };
enum { PRIVATE, OWN, COMMON, SYSTEMS };

/* What the processes share. */
static struct board {
    atomic_int restarts;                     /* odd during one */
    atomic_int values;                       /* that have been handed out */
    atomic_bool cancelled[VALUES];           /* so no answer may ever be for it */
    atomic_int begun[BLOCKS], ended[BLOCKS]; /* updates of the common system */
    atomic_int solves, conflicts, cancels, losses;
} * board;

typedef struct state {
    bool loaded;
    int value[BLOCKS]; /* of the common system, -1 unless this client has updated it */
} state;

typedef struct model {
    char name[16];
    state possible[CALLS + 1]; /* more than one after calls that a dying daemon did not answer */
    int count;
    bool unanswered;   /* a change since the last load, which may have overwritten its own update */
    int restarts;      /* before a private one was loaded */
    int ended[BLOCKS]; /* updates of the common one, before this client's last */
} model;

static tricg_client *client;
static uint64_t seed;
static int rounds = 1, first_seed = 1;
static matrix A, T;

static void promise(bool kept, const model *of, const char *what)
{
    if (!kept) {
        fprintf(stderr, "\"%s\": %s (%s)\n", of->name, what, tricg_client_error(client));
        _exit(1);
    }
}

static double number_of(int value)
{
    return 1 + (double)value / VALUES;
}

static void cancel(int signal_number)
{
    (void)signal_number;
    tricg_client_cancel(
        client); /* NOLINT(bugprone-signal-handler,cert-sig30-c): it is made for this */
}

static void cancel_after(int microseconds)
{
    setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = microseconds}, NULL);
}

/* Returns whether the call has a reply to be judged. */
static bool was_answered(const model *of, tricg_client_code code, int restarts, bool may_cancel)
{
    cancel_after(0);
    promise(code != TRICG_CLIENT_INTERRUPTED || may_cancel, of, "it was not cancelled");
    promise(code != TRICG_CLIENT_NO_DAEMON || restarts % 2 || restarts != board->restarts, of,
            "the daemon was there");
    board->cancels += code == TRICG_CLIENT_INTERRUPTED;
    return code != TRICG_CLIENT_INTERRUPTED && code != TRICG_CLIENT_NO_DAEMON;
}

/* Keeps the states that agree with a reply; `value` may be NULL. */
static void narrow(model *of, bool loaded, const int *value)
{
    if (!loaded && !of->name[0] && (of->restarts % 2 || of->restarts != board->restarts)) {
        board->losses += of->possible[0].loaded;
        of->possible[0].loaded = false;
    }
    int kept = 0;
    for (const state *each = of->possible; each < of->possible + of->count; each++) {
        bool agrees = each->loaded == loaded;
        for (int block = 0; value && block < BLOCKS; block++) {
            agrees = agrees && (each->value[block] < 0 || each->value[block] == value[block]);
        }
        of->possible[kept] = *each;
        kept += agrees;
    }
    promise(kept > 0, of, loaded ? "the answer is for other matrices" : "the system has gone");
    of->count = kept;
}

/* A negative value leaves its block as it is. */
static void apply(model *of, bool certainly, bool loaded, const int *value)
{
    int count = of->count;
    for (int i = 0; i < count && (certainly || of->count < COUNT(of->possible)); i++) {
        state *changed = &of->possible[certainly ? i : of->count++];
        *changed = of->possible[i];
        changed->loaded = loaded;
        for (int block = 0; block < BLOCKS; block++) {
            changed->value[block] = value[block] < 0 ? changed->value[block] : value[block];
        }
    }
}

static tricg_client_code send_blocks(const model *of, bool loading, const int *value)
{
    matrix M = {.rows = ORDER, .cols = ORDER};
    matrix N = M;
    for (int e = 0; e < T.count; e++) {
        matrix_add(&M, T.row[e], T.col[e], number_of(value[0]) * T.value[e]);
    }
    for (int i = 0; i < ORDER; i++) {
        matrix_add(&N, i, i, number_of(value[1]));
    }
    tricg_client_matrix views[] = {client_view(&A), client_view(&M), client_view(&N)};
    tricg_client_code code =
        loading ? tricg_client_load(client, of->name, views, views + 1, views + 2)
                : tricg_client_update(client, of->name, NULL, value[0] < 0 ? NULL : views + 1,
                                      value[1] < 0 ? NULL : views + 2);
    matrix_free(&M);
    matrix_free(&N);
    return code;
}

/* Private systems take few values, so that they are often equal. */
static void change(model *of, int kind, bool loading, bool may_cancel)
{
    int value[BLOCKS] = {-1, -1};
    int block = random_below(&seed, BLOCKS);
    for (int i = 0; i < BLOCKS; i++) {
        if (loading || i == block) {
            value[i] = kind == PRIVATE ? random_below(&seed, FEW_VALUES) : board->values++;
        }
    }
    int restarts = board->restarts;
    int ended = board->ended[block];
    board->begun[block] += kind == COMMON;
    tricg_client_code code = send_blocks(of, loading, value);
    board->ended[block] += kind == COMMON;
    if (was_answered(of, code, restarts, may_cancel)) {
        promise(code == TRICG_CLIENT_OK || (code == TRICG_CLIENT_NOT_FOUND && !loading), of,
                "refused");
        if (!loading) {
            narrow(of, code == TRICG_CLIENT_OK, NULL);
        }
        of->restarts = loading ? restarts : of->restarts;
        of->ended[block] = ended + 1;
    }
    bool daemon_died = restarts % 2 || restarts != board->restarts;
    of->unanswered =
        code == TRICG_CLIENT_OK ? of->unanswered && !loading : of->unanswered || daemon_died;
    if (code == TRICG_CLIENT_OK || code == TRICG_CLIENT_NO_DAEMON) {
        apply(of, code == TRICG_CLIENT_OK, true, value);
    } else if (code == TRICG_CLIENT_INTERRUPTED && kind != PRIVATE) {
        board->cancelled[value[block]] = !daemon_died;
        if (daemon_died) {
            apply(of, false, true, value);
        }
    }
}

static void unload(model *of, bool may_cancel)
{
    int restarts = board->restarts;
    tricg_client_code code = tricg_client_unload(client, of->name);
    if (was_answered(of, code, restarts, may_cancel)) {
        promise(code == TRICG_CLIENT_OK || code == TRICG_CLIENT_NOT_FOUND, of, "refused");
        narrow(of, code == TRICG_CLIENT_OK, NULL);
    }
    if (code == TRICG_CLIENT_OK || restarts % 2 || restarts != board->restarts) {
        apply(of, code == TRICG_CLIENT_OK, false, (int[]){-1, -1});
    }
}

/* The value for which number_of(value) u = v holds, as it must for one. */
static int value_shown(const model *of, const double *u, const double *v)
{
    double uv = 0, uu = 0, misfit = 0;
    for (int i = 0; i < ORDER; i++) {
        uv += u[i] * v[i];
        uu += u[i] * u[i];
    }
    int value = (int)lround((uv / uu - 1) * VALUES);
    for (int i = 0; i < ORDER; i++) {
        misfit += pow(number_of(value) * u[i] - v[i], 2);
    }
    promise(value >= 0 && value < VALUES && misfit < 1e-12 * uu, of, "the answer solves no system");
    promise(!board->cancelled[value], of, "a cancelled change took effect");
    return value;
}

/* mu T x = b - A y, and nu y = A' x - c. */
static void judge_answer(model *of, double *f, const double *z)
{
    static double Tx[ORDER];
    memset(Tx, 0, sizeof Tx);
    for (int e = 0; e < T.count; e++) {
        Tx[T.row[e]] += T.value[e] * z[T.col[e]];
    }
    for (int i = 0; i < ORDER; i++) {
        f[ORDER + i] = -f[ORDER + i];
    }
    for (int e = 0; e < A.count; e++) {
        f[A.row[e]] -= A.value[e] * z[ORDER + A.col[e]];
        f[ORDER + A.col[e]] += A.value[e] * z[A.row[e]];
    }
    narrow(of, true, (int[]){value_shown(of, Tx, f), value_shown(of, z + ORDER, f + ORDER)});
    board->solves++;
}

static bool may_be_overwritten(const model *of)
{
    bool may = false;
    for (int block = 0; block < BLOCKS; block++) {
        may = may || (of->possible[0].value[block] >= 0 && board->begun[block] > of->ended[block]);
    }
    return may;
}

static void solve_any(model *of, int kind, bool may_cancel)
{
    static const char *const METHODS[] = {"deflated", "deflated", "direct", "auto"};
    static double f[2 * ORDER], z[2 * ORDER];
    random_normals(&seed, COUNT(f), f);
    tricg_client_set(client, "method", METHODS[random_below(&seed, COUNT(METHODS))]);
    tricg_client_set(client, "timeout", random_below(&seed, 4) ? NULL : "1000");
    tricg_client_result result = {.size = sizeof result};
    int restarts = board->restarts;
    tricg_client_code code =
        tricg_client_solve_stacked(client, of->name, COUNT(f), f, z, false, &result);
    if (!was_answered(of, code, restarts, may_cancel)) {
        return;
    }
    if (code == TRICG_CLIENT_CONFLICT) {
        promise(of->unanswered || (kind == COMMON && may_be_overwritten(of)), of,
                "nobody overwrote it");
        board->conflicts++;
    } else if (code == TRICG_CLIENT_NOT_FOUND) {
        narrow(of, false, NULL);
    } else {
        promise(code == TRICG_CLIENT_OK && result.status == TRICG_CLIENT_CONVERGED, of,
                "not solved");
        judge_answer(of, f, z);
    }
}

static _Noreturn void act(int number)
{
    static model models[SYSTEMS] = {
        {"", .count = 1}, {"", .count = 1}, {"common", {{true, {-1, -1}}}, .count = 1}};
    snprintf(models[OWN].name, sizeof models[OWN].name, "own-%d", number);
    promise(tricg_client_connect(&client, DAEMON_URL) == TRICG_CLIENT_OK, models, "no connection");
    tricg_client_set(client, "rtol", "1e-10");
    tricg_client_set(client, "reconnect", "100");
    tricg_client_set(client, "replace", "true");
    if (number < 0) {
        _exit(send_blocks(&models[COMMON], true, (int[]){0, 0}));
    }
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = cancel, .sa_flags = SA_RESTART}, NULL);
    for (int call = 0; call < CALLS; call++) {
        int kind = random_below(&seed, SYSTEMS);
        int dice = random_below(&seed, 20);
        model *of = &models[kind];
        bool may_cancel = random_below(&seed, 4) == 0;
        cancel_after(may_cancel ? 1 + random_below(&seed, 40000) : 0);
        if (kind != COMMON && (dice < 2 || (dice < 14 && !of->possible[0].loaded))) {
            change(of, kind, true, may_cancel);
        } else if (kind != COMMON && dice < 3) {
            unload(of, may_cancel);
        } else if (dice < 8) {
            change(of, kind, false, may_cancel);
        } else {
            solve_any(of, kind, may_cancel);
        }
    }
    tricg_client_close(client);
    _exit(0);
}

static pid_t start_client(int round, int number)
{
    pid_t id = fork();
    if (id == 0) {
        seed = 100 * (uint64_t)round + number;
        act(number);
    }
    return id;
}

static long start_daemon(void)
{
    char limit[32];
    snprintf(limit, sizeof limit, "--memory-limit=%dM", LIMIT_MIB);
    daemon_start("--state-dir=state", "--drain-timeout=100", "--upload-timeout=0.2", limit);
    return daemon_status("VmRSS:");
}

static void stop_daemon(int signal_number, long idle)
{
    assert_true(SANITIZED || daemon_status("VmHWM:") <= idle + 1024 * LIMIT_MIB * 11 / 10);
    int status = daemon_stop(signal_number);
    if (status != (signal_number == SIGKILL ? 128 + SIGKILL : 0)) {
        fail_msg("the daemon ended with %d:\n%s", status, printed("log"));
    }
}

static void suspend(const pid_t *clients)
{
    pid_t chosen[] = {clients[random_below(&seed, CLIENTS)],
                      random_below(&seed, 2) ? daemon_id : 0};
    for (int resume = 0; resume < 2; resume++) {
        for (int i = 0; i < COUNT(chosen); i++) {
            if (chosen[i] > 0) {
                kill(chosen[i], resume ? SIGCONT : SIGSTOP);
            }
        }
        usleep(resume ? 0 : random_below(&seed, 600000));
    }
}

static void play(int round)
{
    *board = (struct board){.values = FEW_VALUES};
    seed = round;
    long idle = start_daemon();
    assert_int_equal(program_wait(start_client(round, -1)), 0);
    pid_t clients[CLIENTS];
    for (int i = 0; i < CLIENTS; i++) {
        clients[i] = start_client(round, i);
    }
    int failed = 0;
    for (int left = CLIENTS, turn = 1; left > 0; turn++) {
        usleep((SANITIZED ? 4 : 1) * (100000 + random_below(&seed, 400000)));
        if (turn % 4) {
            suspend(clients);
        } else {
            board->restarts++;
            stop_daemon(random_below(&seed, 2) ? SIGKILL : SIGTERM, idle);
            idle = start_daemon();
            board->restarts++;
        }
        for (int i = 0, status; i < CLIENTS; i++) {
            if (clients[i] && waitpid(clients[i], &status, WNOHANG) > 0) {
                failed += status != 0;
                clients[i] = 0;
                left--;
            }
        }
    }
    stop_daemon(SIGTERM, idle);
    print_message(
        "seed %d: %d solves, %d conflicts, %d cancels, %d restarts, %d private systems lost\n",
        round, board->solves, board->conflicts, board->cancels, board->restarts / 2, board->losses);
    assert_int_equal(failed, 0);
    assert_true(board->solves > 0 && board->conflicts > 0 && board->cancels > 0);
}

static void every_client_gets_what_it_was_promised(void **unused)
{
    (void)unused;
    board = mmap(NULL, sizeof *board, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    unsetenv("MALLOC_PERTURB_"); /* which makes resident what is never used */
    A = T = (matrix){.rows = ORDER, .cols = ORDER};
    for (int i = 0; i < ORDER; i++) {
        matrix_add(&A, i, i, i < 5 ? 100 + 10 * i : 2);
        matrix_add(&T, i, i, 3);
        if (i > 0) {
            matrix_add(&A, i, i - 1, -1);
            matrix_add(&T, i, i - 1, -1);
            matrix_add(&T, i - 1, i, -1);
        }
    }
    for (int round = first_seed; round < first_seed + rounds; round++) {
        play(round);
        char used[32];
        snprintf(used, sizeof used, "state-%d", round);
        assert_int_equal(rename("state", used), 0);
    }
    matrix_free(&A);
    matrix_free(&T);
}

int main(int argc, char **argv)
{
    rounds = argc > 1 ? (int)strtol(argv[1], NULL, 10) : rounds;
    first_seed = argc > 2 ? (int)strtol(argv[2], NULL, 10) : first_seed;
    const struct CMUnitTest tests[] = {WITH_OWN_DAEMON(every_client_gets_what_it_was_promised)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
