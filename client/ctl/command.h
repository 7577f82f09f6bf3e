/* The commands. Each prints its own results and messages, and returns the exit status. */
#ifndef CTL_COMMAND_H
#define CTL_COMMAND_H

#include "arguments.h"
#include "client.h"
#include "progress.h"

#include <stdio.h>

typedef enum exit_status {
    STATUS_DONE = 0,
    STATUS_REFUSED = 1,
    STATUS_USAGE = 2,
    STATUS_NOT_CONVERGED = 3,
    STATUS_NO_DAEMON = 4,
} exit_status;

typedef struct command {
    const char *name;
    exit_status (*run)(tricg_client *, const arguments *);
    const char *summary, *example;

    int takes; /* with matrices but no URL, it runs on a private daemon */

    /* The request, and how people see its reply: */
    proto_op op;
    void (*show)(const cJSON *reply);
} command;

#define MODEL_NAMES                                                                             \
    "outliers, cluster, stokes2d, stokes3d, channel2d, channel3d, cavity2d, cavity3d, darcy2d " \
    "and darcy3d"

/* Ends with a NULL name. */
extern const command COMMANDS[];
const command *command_find(const char *name);

exit_status command_load(tricg_client *client, const arguments *given);
exit_status command_submit(tricg_client *client, const arguments *given);
exit_status command_solve(tricg_client *client, const arguments *given);
exit_status command_svd(tricg_client *client, const arguments *given);
exit_status command_generate(tricg_client *client, const arguments *given); /* takes no client */
exit_status command_shutdown(tricg_client *client, const arguments *given);
exit_status command_query(tricg_client *client, const arguments *given);

/* Reads the matrices and loads or updates them, printing only warnings and failures. */
exit_status load_files(tricg_client *client, const arguments *given, const char *name);

/* Prints one line on standard error, with control characters made harmless; returns `status`. */
__attribute__((format(printf, 2, 3))) exit_status complain(exit_status status, const char *format,
                                                           ...);
exit_status complain_of_call(const tricg_client *client, tricg_client_code code);
void warn_of_reading(const char *path, const reading *how);

exit_status print_json(FILE *out, tricg_client *client, const cJSON *tree);

exit_status print_reply(tricg_client *client, const arguments *given);

exit_status check_outputs(const arguments *given);

/* Whether a file that the command writes takes standard output. */
bool uses_stdout(const arguments *given);

/* Replies for people. */
void show_ping(const cJSON *reply);
void show_list(const cJSON *reply);
void show_info(const cJSON *reply);
void show_load(const cJSON *reply);
void show_update(const cJSON *reply);
void show_svd(const cJSON *reply);
void show_stats(const cJSON *reply);

#endif
