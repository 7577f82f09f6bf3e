#include "arguments.h"

#include "command.h"
#include "proto/suggest.h"

#include <string.h>

const flag FLAGS[FLAG_COUNT] = {
    [FLAG_A] = {"-A", "FILE", TAKES_MATRICES, "the m x n block"},
    [FLAG_M] = {"-M", "FILE", TAKES_MATRICES, "m x m, positive semidefinite"},
    [FLAG_N] = {"-N", "FILE", TAKES_MATRICES, "n x n, positive semidefinite"},
    [FLAG_K] = {"-K", "FILE", TAKES_MATRICES, "the assembled matrix, in place of its blocks"},
    [FLAG_W] = {"-W", "FILE", TAKES_MATRICES,
                "a weight of your own, such as a pressure mass matrix"},
    [FLAG_TRANSPOSE] = {"--transpose", NULL, TAKES_MATRICES,
                        "the file of A holds its transpose, n x m"},
    [FLAG_B] = {"-b", "FILE", TAKES_VECTORS, "m rows, a column for each system; by default zero"},
    [FLAG_C] = {"-c", "FILE", TAKES_VECTORS, "n rows, a column for each system; by default zero"},
    [FLAG_RHS] = {"--rhs", "FILE", TAKES_VECTORS, "b stacked on c, in place of -b and -c"},
    [FLAG_OUTPUT] = {"-o", "FILE", TAKES_VECTORS | TAKES_SPECTRUM,
                     "where to write the stacked vectors: .mtx, .npy, .csv or .txt"},
    [FLAG_GUESS] = {"--guess", "FILE", TAKES_VECTORS, "x stacked on y, to start each column from"},
    [FLAG_INDEPENDENT] = {"--independent", NULL, TAKES_VECTORS,
                          "the columns are unrelated: solve them together, without history"},
    [FLAG_TRACE] = {"--trace", "FILE", TAKES_VECTORS,
                    "save the residual at each iteration, as CSV"},
    [FLAG_PLOT] = {"--plot", "FILE", TAKES_VECTORS | TAKES_SPECTRUM, "draw the result, as SVG"},
    [FLAG_INDEX_COLUMN] = {"--index-column", NULL, TAKES_TABLES, "the first column is an index"},
    [FLAG_HEADER] = {"--header", NULL, TAKES_TABLES, "the first line of numbers is a header"},
    [FLAG_TRIPLETS] = {"--triplets", NULL, TAKES_TABLES,
                       "each line is a row, a column and a value"},
    [FLAG_WRAPPED] = {"--wrapped", NULL, TAKES_TABLES, "the lines are pieces of a vector"},
    [FLAG_DENSE] = {"--dense", NULL, TAKES_TABLES, "each number is a value, in its place"},
    [FLAG_FOLDER] = {"-o", "FOLDER", TAKES_MODEL, "where to write the files; by default NAME"},
    [FLAG_CELLS] = {"--cells", "N", TAKES_MODEL,
                    "along a side of the domain; by default 64, or 12 in 3D"},
    [FLAG_COLUMNS] = {"--columns", "N", TAKES_MODEL, "right-hand sides; by default 4"},
    [FLAG_URL] = {"--url", "URL", TAKES_URL,
                  "ipc:///PATH or tcp://HOST:PORT; by default TRICG_URL, or your own daemon"},
    [FLAG_TOKEN_FILE] = {"--token-file", "FILE", TAKES_URL,
                         "the secret of a daemon on tcp; by default TRICG_TOKEN_FILE"},
    [FLAG_JSON] = {"--json", NULL, TAKES_ANY, "print results as JSON, an object on each line"},
    [FLAG_HELP] = {"--help", NULL, TAKES_ANY, "print this help"},
    [FLAG_VERSION] = {"--version", NULL, TAKES_ANY, "print the version"},
};

/* Whether `word` is the spelling, alone or with "=VALUE". */
static bool spells(const char *word, const char *spelling)
{
    size_t length = strcspn(word, "=");
    return length == strlen(spelling) && strncmp(word, spelling, length) == 0;
}

/* The flag's value, from the same word or the next. */
static const char *take_value(char ***rest, bool takes_one, proto_error *error)
{
    const char *word = **rest;
    const char *attached = strchr(word, '=');
    if (!takes_one && attached) {
        proto_set_error(error, PROTO_INVALID, "%.*s takes no value", (int)(attached - word), word);
        return NULL;
    }
    if (takes_one && !attached && !(*rest)[1]) {
        proto_set_error(error, PROTO_INVALID, "%s needs a value", word);
        return NULL;
    }
    return !takes_one ? word : attached ? attached + 1 : *++*rest;
}

static bool refuse_flag(const char *word, proto_error *error)
{
    char typed[100];
    snprintf(typed, sizeof typed, "%.*s", (int)strcspn(word, "="), word);
    suggestion nearest = {.typed = typed};
    for (int id = 0; id < FLAG_COUNT; id++) {
        suggestion_offer(&nearest, "", FLAGS[id].spelling);
    }
    for (int id = 0; id < PROTO_OPTION_COUNT; id++) {
        suggestion_offer(&nearest, "--", PROTO_OPTIONS[id].name);
    }
    return proto_fail(error, PROTO_INVALID, "there is no flag %s%s", typed, nearest.text);
}

static bool refuse_command(const char *word, proto_error *error)
{
    suggestion nearest = {.typed = word};
    for (const command *each = COMMANDS; each->name; each++) {
        suggestion_offer(&nearest, "", each->name);
    }
    return proto_fail(error, PROTO_INVALID, "there is no command \"%s\"%s", word, nearest.text);
}

/* Takes the flag at *rest, and moves *rest to its last word. */
static bool take_flag(arguments *given, char ***rest, proto_error *error)
{
    const char *word = strcmp(**rest, "-h") == 0 ? "--help" : **rest;
    for (int id = 0; id < FLAG_COUNT; id++) {
        if (spells(word, FLAGS[id].spelling) && FLAGS[id].group == TAKES_TABLES) {
            return arguments_take_reading(given, (flag_id)id, word, error);
        }
        if (spells(word, FLAGS[id].spelling)) {
            if (given->flag[id] && FLAGS[id].placeholder) {
                return proto_fail(error, PROTO_INVALID, "%s is given twice", FLAGS[id].spelling);
            }
            given->flag[id] = take_value(rest, FLAGS[id].placeholder, error);
            return given->flag[id];
        }
    }
    for (int id = 0; word[1] == '-' && id < PROTO_OPTION_COUNT; id++) {
        const proto_option *option = &PROTO_OPTIONS[id];
        if (spells(word + 2, option->name)) {
            const char *value = take_value(rest, option->placeholder, error);
            return value && proto_options_set(&given->options, option->name,
                                              option->placeholder ? value : "true", error);
        }
    }
    return refuse_flag(word, error);
}

static bool take_word(arguments *given, const char *word, proto_error *error)
{
    if (!given->command && strcmp(word, "help") == 0) {
        given->flag[FLAG_HELP] = word;
        return true;
    }
    if (!given->command) {
        given->command = command_find(word);
        return given->command || refuse_command(word, error);
    }
    if (given->name || !(given->command->takes & TAKES_NAME)) {
        return proto_fail(error, PROTO_INVALID, "%s did not expect \"%s\"", given->command->name,
                          word);
    }
    given->name = word;
    return true;
}

static bool check_flags_fit(const arguments *given, proto_error *error)
{
    const char *name = given->command->name;
    int takes = given->command->takes | TAKES_ANY;
    takes |= takes & (TAKES_MATRICES | TAKES_VECTORS) ? TAKES_TABLES : 0;
    int from_stdin = 0;
    int to_stdout = 0;
    for (int id = 0; id < FLAG_COUNT; id++) {
        if (given->flag[id] && !(FLAGS[id].group & takes)) {
            return proto_fail(error, PROTO_INVALID, "%s does not take %s", name,
                              FLAGS[id].spelling);
        }
        bool is_output = id == FLAG_OUTPUT || id == FLAG_TRACE || id == FLAG_PLOT;
        *(is_output ? &to_stdout : &from_stdin) +=
            given->flag[id] && strcmp(given->flag[id], "-") == 0;
    }
    for (int id = 0; id < PROTO_OPTION_COUNT; id++) {
        if (given->options.given[id] && !(option_group(&PROTO_OPTIONS[id]) & takes)) {
            return proto_fail(error, PROTO_INVALID, "%s does not take --%s", name,
                              PROTO_OPTIONS[id].name);
        }
    }
    return (from_stdin < 2 && to_stdout < 2) ||
           proto_fail(error, PROTO_INVALID, "only one file can be standard %s",
                      from_stdin > 1 ? "input" : "output");
}

/* What the command still lacks, or NULL. */
static const char *missing(const arguments *given)
{
    int takes = given->command->takes;
    bool blocks = given->flag[FLAG_B] || given->flag[FLAG_C];
    if (takes & TAKES_NAME && !given->name) {
        return takes & TAKES_MODEL ? "one of " MODEL_NAMES : "the name of a system";
    }
    bool zero_n = given->options.given[PROTO_ZERO_N];
    bool parts = given->flag[FLAG_A] || given->flag[FLAG_M] || given->flag[FLAG_N] || zero_n;
    bool changes = parts || given->flag[FLAG_W] || proto_options_any(&given->options, PROTO_LOAD);
    bool updating = given->command->op == PROTO_UPDATE;
    if (takes & TAKES_MATRICES && !given->flag[FLAG_K] &&
        !(updating ? changes : given->flag[FLAG_A] != NULL)) {
        return updating ? "-A, -M, -N, -K, -W or an option to change" : "-A FILE or -K FILE";
    }
    if (given->flag[FLAG_K] && parts) {
        return "either -K or its blocks, not both";
    }
    if (given->flag[FLAG_N] && zero_n) {
        return "either -N or --zero-n, not both";
    }
    if (given->flag[FLAG_W] && given->options.given[PROTO_WEIGHT]) {
        return "either -W or --weight, not both";
    }
    if (given->flag[FLAG_TRANSPOSE] && !given->flag[FLAG_A]) {
        return "-A for --transpose";
    }
    if (given->options.given[PROTO_SPLIT] && !given->flag[FLAG_K]) {
        return "-K for --split";
    }
    if (takes & TAKES_VECTORS && blocks == (given->flag[FLAG_RHS] != NULL)) {
        return "either -b and -c, of which one may be left out, or --rhs";
    }
    return takes & TAKES_VECTORS && !given->flag[FLAG_OUTPUT] ? "-o FILE" : NULL;
}

bool arguments_parse(arguments *given, int argc, char **argv, proto_error *error)
{
    *given = (arguments){0};
    bool flags_ended = false;
    for (char **rest = argv + 1; rest < argv + argc; rest++) {
        bool is_flag = !flags_ended && (*rest)[0] == '-' && (*rest)[1];
        if (is_flag && strcmp(*rest, "--") == 0) {
            flags_ended = true;
        } else if (!(is_flag ? take_flag(given, &rest, error) : take_word(given, *rest, error))) {
            return false;
        }
    }
    if (given->flag[FLAG_HELP] || given->flag[FLAG_VERSION]) {
        return true;
    }
    if (!given->command) {
        return proto_fail(error, PROTO_INVALID, "a command is missing");
    }
    if (given->command->takes & TAKES_MODEL) { /* whose -o is another flag */
        given->flag[FLAG_FOLDER] = given->flag[FLAG_OUTPUT];
        given->flag[FLAG_OUTPUT] = NULL;
    }
    const char *lack = missing(given);
    return check_flags_fit(given, error) &&
           (!lack || proto_fail(error, PROTO_INVALID, "%s needs %s", given->command->name, lack));
}
