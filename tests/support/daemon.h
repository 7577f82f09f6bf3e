/* A private tricgd, and tricgctl, in the scratch folder. The build names both programs in the
 * environment, as TRICGD and TRICGCTL. */
#ifndef TESTS_DAEMON_H
#define TESTS_DAEMON_H

#include "scratch.h"

#include <cJSON.h>
#include <stdbool.h>
#include <sys/types.h>

#define DAEMON_SOCKET "socket"
#define DAEMON_URL "ipc://" DAEMON_SOCKET

extern pid_t daemon_id;

/* Returns once clients can connect. It logs to the file "log". */
void daemon_start_with(const char *const *flags);
#define daemon_start(...) daemon_start_with((const char *const[]){__VA_ARGS__, NULL})

/* A number from /proc/PID/status, such as "VmRSS:", in its own unit; and the open descriptors. */
long daemon_status(const char *field);
int daemon_descriptors(void);

/* The number that follows these words in the log. */
int logged_number(const char *words);

/* Sends the signal, unless it is 0, and returns the exit status; 128 + signal if it was killed. */
int daemon_stop(int signal_number);

/* cmocka fixtures: a scratch folder with a daemon of two workers, which must end cleanly. */
int daemon_set_up(void **state);
int daemon_tear_down(void **state);

#define WITH_DAEMON(test) cmocka_unit_test_setup_teardown(test, daemon_set_up, daemon_tear_down)
#define WITH_OWN_DAEMON(test) cmocka_unit_test_setup_teardown(test, scratch_enter, daemon_tear_down)

/* Starts a program with a NULL-terminated list of words. Its output goes to "out" and "err". */
pid_t program_start(const char *variable, const char *const *words);
int program_wait(pid_t id);

/* Runs tricgctl to its end, and returns the exit status. */
#define ctl(...) program_wait(program_start("TRICGCTL", (const char *const[]){__VA_ARGS__, NULL}))

/* What the last program wrote to "out" or "err"; valid until the next call. */
const char *printed(const char *file);

/* That line of its standard output, counted from 0; valid until the next call. */
const cJSON *printed_json(int line);

void pause_briefly(void);

#endif
