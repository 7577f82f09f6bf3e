/* The command line. Flags are matched exactly, so that a new one cannot change what an old script
 * means. */
#ifndef CTL_ARGUMENTS_H
#define CTL_ARGUMENTS_H

#include "io/reading.h"
#include "proto/option.h"

/* Groups of flags that a command may take. */
enum {
    TAKES_NAME = 1,
    TAKES_URL = 2,
    TAKES_MATRICES = 4,
    TAKES_VECTORS = 8,
    TAKES_SPECTRUM = 16,
    TAKES_MODEL = 32,
    TAKES_ANY = 64, /* every command */
    TAKES_VERSION = 128,
    TAKES_TABLES = 256, /* how to read plain files */
};

/* tricgctl's own flags; the rest are PROTO_OPTIONS. */
typedef enum flag_id {
    FLAG_A,
    FLAG_M,
    FLAG_N,
    FLAG_K,
    FLAG_W,
    FLAG_TRANSPOSE,
    FLAG_B,
    FLAG_C,
    FLAG_RHS,
    FLAG_OUTPUT,
    FLAG_GUESS,
    FLAG_INDEPENDENT,
    FLAG_TRACE,
    FLAG_PLOT,
    FLAG_INDEX_COLUMN,
    FLAG_HEADER,
    FLAG_TRIPLETS,
    FLAG_WRAPPED,
    FLAG_DENSE,
    FLAG_FOLDER,
    FLAG_CELLS,
    FLAG_COLUMNS,
    FLAG_URL,
    FLAG_TOKEN_FILE,
    FLAG_JSON,
    FLAG_HELP,
    FLAG_VERSION,
    FLAG_COUNT,
} flag_id;

typedef struct flag {
    const char *spelling;
    const char *placeholder; /* NULL if it takes no value */
    int group;
    const char *help;
} flag;

extern const flag FLAGS[FLAG_COUNT];

typedef struct arguments {
    const struct command *command; /* NULL only with --help or --version */
    const char *name;
    const char *flag[FLAG_COUNT]; /* the value, or the spelling if it takes none; NULL if absent */
    unsigned said[FLAG_COUNT];    /* of the file of each flag */
    proto_options options;
} arguments;

static inline int option_group(const proto_option *option)
{
    return option->also_of_load         ? TAKES_MATRICES | TAKES_VECTORS
           : option->op == PROTO_LOAD   ? TAKES_MATRICES
           : option->op == PROTO_UPDATE ? TAKES_VERSION
                                        : TAKES_VECTORS;
}

bool arguments_parse(arguments *given, int argc, char **argv, proto_error *error);

/* Takes "--dense", which is about all files, or "--dense=A,b". */
bool arguments_take_reading(arguments *given, flag_id id, const char *word, proto_error *error);

/* How the file of a flag is to be read. */
reading arguments_reading(const arguments *given, flag_id file);

/* For one command, or for tricgctl as a whole if it is NULL. */
void help_print(const struct command *subject);

#endif
