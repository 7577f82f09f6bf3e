/* The flags that say how to read plain files. */
#include "arguments.h"

#include <string.h>

static const unsigned SAYS[FLAG_COUNT] = {
    [FLAG_INDEX_COLUMN] = SAID_INDEX, [FLAG_HEADER] = SAID_HEADER, [FLAG_TRIPLETS] = SAID_TRIPLETS,
    [FLAG_WRAPPED] = SAID_WRAPPED,    [FLAG_DENSE] = SAID_DENSE,
};

static const char *role_of(flag_id file)
{
    return FLAGS[file].spelling + strspn(FLAGS[file].spelling, "-");
}

reading arguments_reading(const arguments *given, flag_id file)
{
    const bool one_triangle = proto_option_value(&given->options, PROTO_ONE_TRIANGLE) != 0;
    return (reading){
        .wanted = file == FLAG_A                       ? CONTENT_MATRIX
                  : FLAGS[file].group & TAKES_MATRICES ? CONTENT_SYMMETRIC
                                                       : CONTENT_VECTORS,
        .role = role_of(file),
        .said = given->said[file] | (one_triangle && file != FLAG_A ? SAID_ONE_TRIANGLE : 0),
    };
}

bool arguments_take_reading(arguments *given, flag_id id, const char *word, proto_error *error)
{
    static const flag_id FILES[] = {FLAG_A, FLAG_M, FLAG_N,   FLAG_K,    FLAG_W,
                                    FLAG_B, FLAG_C, FLAG_RHS, FLAG_GUESS};
    const char *list = strchr(word, '=');
    given->flag[id] = word;
    do {
        const size_t length = list ? strcspn(++list, ",") : 0;
        bool known = false;
        for (const flag_id *file = FILES; file < FILES + sizeof FILES / sizeof *FILES; file++) {
            const char *role = role_of(*file);
            if (!list || (length == strlen(role) && strncmp(list, role, length) == 0)) {
                known = true;
                given->said[*file] |= SAYS[id];
            }
            const unsigned layouts =
                given->said[*file] & (SAID_DENSE | SAID_TRIPLETS | SAID_WRAPPED);
            if (layouts & (layouts - 1)) {
                return proto_fail(error, PROTO_INVALID,
                                  "a file can be only one of --dense, --triplets and --wrapped; "
                                  "name the files, as in --triplets=A --dense=b");
            }
        }
        if (!known) {
            return proto_fail(error, PROTO_INVALID,
                              "%s takes some of A, M, N, K, W, b, c, rhs and guess, not \"%.*s\"",
                              FLAGS[id].spelling, (int)length, list);
        }
        list = list ? strchr(list, ',') : NULL;
    } while (list);
    return true;
}
