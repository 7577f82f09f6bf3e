#include "proto/option.h"

#include "proto/suggest.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

static const char *const METHODS[] = {"deflated", "tricg", "direct", "auto", NULL};
static const char *const WEIGHTS[] = {"n", "diagonal", "schur", "auto", NULL};
static const char *const CRITERIA[] = {"fields", "residual", NULL};
static const char *const TRUTHS[] = {"false", "true", "0", "1", NULL};

const proto_option PROTO_OPTIONS[PROTO_OPTION_COUNT] = {
    [PROTO_REPLACE] = {"replace", PROTO_LOAD, PROTO_FLAG, NULL,
                       "replace other matrices that have this name", .choices = TRUTHS},
    [PROTO_SPLIT] = {"split", PROTO_LOAD, PROTO_INTEGER, "m",
                     "M is the first m rows of K; by default the diagonal's signs tell", .least = 1,
                     .most = 1e9},
    [PROTO_ZERO_N] = {"zero-n", PROTO_LOAD, PROTO_FLAG, NULL, "N is zero, in place of -N",
                      .choices = TRUTHS},
    [PROTO_ONE_TRIANGLE] = {"one-triangle", PROTO_LOAD, PROTO_FLAG, NULL,
                            "M, N, K or W may list each pair (i, j), (j, i) just once",
                            .choices = TRUTHS},
    [PROTO_SHIFT_M] = {"shift-m", PROTO_LOAD, PROTO_NUMBER, "EPS",
                       "solve with this added to the diagonal of M", .most = DBL_MAX},
    [PROTO_SHIFT_N] = {"shift-n", PROTO_LOAD, PROTO_NUMBER, "EPS",
                       "solve with this added to the diagonal of N", .most = DBL_MAX},
    [PROTO_WEIGHT] = {"weight", PROTO_LOAD, PROTO_CHOICE, "WEIGHT",
                      "n, diagonal, schur or auto; by default n if M and N are definite",
                      .choices = WEIGHTS},
    [PROTO_DEFLATE] = {"deflate", PROTO_LOAD, PROTO_INTEGER, "k",
                       "triplets to learn; by default as many as pay, up to 100",
                       .most = PROTO_TRIPLETS_MAX},
    [PROTO_SUBSPACE] = {"subspace", PROTO_LOAD, PROTO_INTEGER, "p",
                        "vectors in the basis while learning; by default 2k", .least = 2,
                        .most = 4000},
    [PROTO_SVD_TOL] = {"svd-tol", PROTO_LOAD, PROTO_NUMBER, "EPS",
                       "absolute error of a triplet; by default 1e-12 of the largest value",
                       .least = DBL_MIN, .most = DBL_MAX},
    [PROTO_MAX_CYCLES] = {"max-cycles", PROTO_LOAD, PROTO_INTEGER, "N",
                          "restarts while learning; by default 10, or 100 if k is given",
                          .least = 1, .most = 1e6},
    [PROTO_RTOL] = {"rtol", PROTO_SOLVE, PROTO_NUMBER, "EPS",
                    "tolerance, relative to the right-hand side", 1e-8, .most = DBL_MAX},
    [PROTO_ATOL] = {"atol", PROTO_SOLVE, PROTO_NUMBER, "EPS",
                    "absolute tolerance, added to that; by default 0", .most = DBL_MAX},
    [PROTO_CRITERION] = {"criterion", PROTO_SOLVE, PROTO_CHOICE, "TESTS",
                         "fields (the default), or residual to test its norm alone",
                         .choices = CRITERIA},
    [PROTO_MAX_ITER] = {"max-iter", PROTO_SOLVE, PROTO_INTEGER, "N",
                        "most iterations for one right-hand side", 100000, 1, .most = 1e15},
    [PROTO_TIMEOUT] = {"timeout", PROTO_SOLVE, PROTO_NUMBER, "SECONDS",
                       "most time for one request, waiting included; by default none",
                       .least = DBL_MIN, .most = DBL_MAX},
    [PROTO_METHOD] = {"method", PROTO_SOLVE, PROTO_CHOICE, "METHOD",
                      "deflated, direct, auto or tricg; by default deflated where it works",
                      .choices = METHODS, .also_of_load = true},
    [PROTO_EXPECT_SOLVES] = {"expect-solves", PROTO_SOLVE, PROTO_INTEGER, "N",
                             "solves to come with this matrix, counting these; it guides auto",
                             .least = 1, .most = 1e15},
    [PROTO_TWO_SIDED] = {"two-sided", PROTO_SOLVE, PROTO_FLAG, NULL,
                         "iterate on both blocks, as published; uses no history",
                         .choices = TRUTHS},
    [PROTO_STREAM] = {"stream", PROTO_SOLVE, PROTO_NAME, "NAME",
                      "keep the history under this name, for later connections", .preset = 0},
    [PROTO_HISTORY] = {"history", PROTO_SOLVE, PROTO_INTEGER, "N",
                       "earlier solutions to start from; 0 for none", 20, .most = 200},
    [PROTO_REQUIRE_VERSION] = {"require-version", PROTO_UPDATE, PROTO_INTEGER, "N",
                               "refuse unless the system is at this version", .least = 1,
                               .most = 1e15},
    [PROTO_RECONNECT] = {"reconnect", PROTO_NOT_SENT, PROTO_NUMBER, "SECONDS",
                         "how long to wait for a daemon that has gone to come back", 10,
                         .most = DBL_MAX},
    [PROTO_RESEND] = {"resend", PROTO_NOT_SENT, PROTO_FLAG, NULL,
                      "if the daemon dies during a request, send it to the next one, once",
                      .choices = TRUTHS},
};

static int find(const char *name, proto_error *error)
{
    suggestion nearest = {.typed = name ? name : ""};
    for (int id = 0; name && id < PROTO_OPTION_COUNT; id++) {
        if (strcmp(name, PROTO_OPTIONS[id].name) == 0) {
            return id;
        }
    }
    for (int id = 0; id < PROTO_OPTION_COUNT; id++) {
        suggestion_offer(&nearest, "", PROTO_OPTIONS[id].name);
    }
    proto_set_error(error, PROTO_INVALID, "there is no option \"%.100s\"%s", nearest.typed,
                    nearest.text);
    return -1;
}

static bool parse_word(const proto_option *option, const char *text, double *value,
                       proto_error *error)
{
    int place = proto_find_word(option->choices, text);
    *value = option->type == PROTO_FLAG ? place % 2 : place;
    char listed[100] = "true or false";
    for (int i = 0, used = 0; option->type == PROTO_CHOICE && option->choices[i]; i++) {
        used +=
            snprintf(listed + used, sizeof listed - used, "%s%s", i ? "|" : "", option->choices[i]);
    }
    return place >= 0 || proto_fail(error, PROTO_INVALID, "%s must be %s, not \"%.100s\"",
                                    option->name, listed, text);
}

static bool parse_number(const proto_option *option, const char *text, double *value,
                         proto_error *error)
{
    bool whole = option->type == PROTO_INTEGER;
    if (proto_parse_number(text, value) && *value >= option->least && *value <= option->most &&
        (!whole || *value == floor(*value))) {
        return true;
    }
    if (whole) {
        return proto_fail(error, PROTO_INVALID,
                          "%s must be a whole number from %.0f to %.0f, not \"%.100s\"",
                          option->name, option->least, option->most, text);
    }
    return proto_fail(error, PROTO_INVALID, "%s must be a number %s, not \"%.100s\"", option->name,
                      option->least > 0 ? "above zero" : "of at least zero", text);
}

bool proto_options_set(proto_options *options, const char *name, const char *text,
                       proto_error *error)
{
    int id = find(name, error);
    if (id < 0) {
        return false;
    }
    const proto_option *option = &PROTO_OPTIONS[id];
    double value = 0;
    if (text && !(option->type == PROTO_NAME ? proto_check_name(text, option->name, error)
                  : option->choices          ? parse_word(option, text, &value, error)
                                             : parse_number(option, text, &value, error))) {
        return false;
    }
    if (option->type == PROTO_NAME) {
        snprintf(options->stream, sizeof options->stream, "%s", text ? text : "");
    }
    options->given[id] = text != NULL;
    options->number[id] = value;
    return true;
}

static bool write_one(const proto_options *options, int id, cJSON *object)
{
    const proto_option *option = &PROTO_OPTIONS[id];
    double value = options->number[id];
    switch (option->type) {
    case PROTO_FLAG:
        return cJSON_AddBoolToObject(object, option->name, value != 0);
    case PROTO_CHOICE:
        return cJSON_AddStringToObject(object, option->name, option->choices[(int)value]);
    case PROTO_NAME:
        return cJSON_AddStringToObject(object, option->name, options->stream);
    default:
        return json_add_number(object, option->name, value);
    }
}

static bool belongs_to(int id, proto_op op)
{
    proto_op own = PROTO_OPTIONS[id].op;
    bool of_load = own == PROTO_LOAD || PROTO_OPTIONS[id].also_of_load;
    return own == op || (of_load && (op == PROTO_LOAD || op == PROTO_UPDATE)) ||
           (own == PROTO_UPDATE && op == PROTO_SOLVE);
}

bool proto_options_any(const proto_options *options, proto_op op)
{
    bool any = false;
    for (int id = 0; id < PROTO_OPTION_COUNT; id++) {
        any = any || (options->given[id] && belongs_to(id, op));
    }
    return any;
}

bool proto_options_write(const proto_options *options, proto_op op, cJSON *header)
{
    cJSON *object = cJSON_AddObjectToObject(header, "options");
    bool ok = object != NULL;
    for (int id = 0; ok && id < PROTO_OPTION_COUNT; id++) {
        ok = !options->given[id] || !belongs_to(id, op) || write_one(options, id, object);
    }
    return ok;
}

/* The item as the text that proto_options_set takes; NULL if its type is wrong. */
static const char *as_text(const cJSON *item, proto_option_type type, char *buffer)
{
    if (type == PROTO_FLAG) {
        return cJSON_IsBool(item) ? TRUTHS[cJSON_IsTrue(item) ? 1 : 0] : NULL;
    }
    if (type == PROTO_CHOICE || type == PROTO_NAME) {
        return cJSON_IsString(item) ? item->valuestring : NULL;
    }
    proto_format_number(item->valuedouble, buffer);
    return cJSON_IsNumber(item) ? buffer : NULL;
}

bool proto_options_read(proto_options *options, proto_op op, const cJSON *header,
                        proto_error *error)
{
    *options = (proto_options){0};
    const cJSON *object = json_item(header, "options");
    if (object && !cJSON_IsObject(object)) {
        return proto_fail(error, PROTO_INVALID, "\"options\" must be an object");
    }
    for (const cJSON *item = object ? object->child : NULL; item; item = item->next) {
        int id = find(item->string, error);
        if (id < 0) {
            return false;
        }
        if (!belongs_to(id, op)) {
            return proto_fail(error, PROTO_INVALID, "%s is not an option of %s", item->string,
                              PROTO_OPS[op]);
        }
        char buffer[PROTO_NUMBER_SIZE];
        const char *text = as_text(item, PROTO_OPTIONS[id].type, buffer);
        if (!text) {
            return proto_fail(error, PROTO_INVALID, "%s has the wrong JSON type", item->string);
        }
        if (!proto_options_set(options, item->string, text, error)) {
            return false;
        }
    }
    return true;
}
