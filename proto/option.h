/* Each option is defined once, in PROTO_OPTIONS. Its name is tricgctl's flag, the argument of
 * tricg_client_set and the JSON key, and its checks, default and help follow from the same row. */
#ifndef PROTO_OPTION_H
#define PROTO_OPTION_H

#include "proto/json.h"
#include "proto/operation.h"
#include "proto/text.h"

typedef enum proto_option_id {
    PROTO_REPLACE,
    PROTO_SPLIT,
    PROTO_ZERO_N,
    PROTO_ONE_TRIANGLE,
    PROTO_SHIFT_M,
    PROTO_SHIFT_N,
    PROTO_WEIGHT,
    PROTO_DEFLATE,
    PROTO_SUBSPACE,
    PROTO_SVD_TOL,
    PROTO_MAX_CYCLES,
    PROTO_RTOL,
    PROTO_ATOL,
    PROTO_CRITERION,
    PROTO_MAX_ITER,
    PROTO_TIMEOUT,
    PROTO_METHOD,
    PROTO_EXPECT_SOLVES,
    PROTO_TWO_SIDED,
    PROTO_STREAM,
    PROTO_HISTORY,
    PROTO_REQUIRE_VERSION,
    PROTO_RECONNECT,
    PROTO_RESEND,
    PROTO_OPTION_COUNT,
} proto_option_id;

typedef enum proto_method {
    PROTO_METHOD_DEFLATED,
    PROTO_METHOD_TRICG,
    PROTO_METHOD_DIRECT,
    PROTO_METHOD_AUTO,
    PROTO_METHOD_NONE, /* none is named; it is not among the choices */
} proto_method;

typedef enum proto_option_type {
    PROTO_FLAG,
    PROTO_INTEGER,
    PROTO_NUMBER,
    PROTO_CHOICE,
    PROTO_NAME,
} proto_option_type;

enum { PROTO_TRIPLETS_MAX = 2000 };

#define PROTO_NOT_SENT PROTO_OP_COUNT /* the client acts on it */

typedef struct proto_option {
    const char *name;
    proto_op
        op; /* PROTO_LOAD (and update), PROTO_UPDATE (and solve), PROTO_SOLVE or PROTO_NOT_SENT */
    proto_option_type type;
    const char *placeholder; /* for the value, in help; NULL for a flag */
    const char *help;
    double preset; /* the default; zero where the help describes it */
    double least, most;
    const char *const *choices;
    bool also_of_load; /* and of update */
} proto_option;

extern const proto_option PROTO_OPTIONS[PROTO_OPTION_COUNT];

/* All zero means all defaults. */
typedef struct proto_options {
    bool given[PROTO_OPTION_COUNT];
    double number[PROTO_OPTION_COUNT]; /* a flag is 0 or 1, a choice its place in the list */
    char stream[PROTO_NAME_MAX + 1];
} proto_options;

static inline double proto_option_value(const proto_options *options, proto_option_id id)
{
    return options->given[id] ? options->number[id] : PROTO_OPTIONS[id].preset;
}

/* A NULL text restores the default. A flag takes "true" or "false". Failure changes nothing. */
bool proto_options_set(proto_options *options, const char *name, const char *text,
                       proto_error *error);

bool proto_options_any(const proto_options *options, proto_op op);

/* Between the options of one operation and the "options" of a request's header. */
bool proto_options_write(const proto_options *options, proto_op op, cJSON *header);
bool proto_options_read(proto_options *options, proto_op op, const cJSON *header,
                        proto_error *error);

#endif
