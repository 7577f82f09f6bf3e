#include "proto/operation.h"

#include <string.h>

const char *const PROTO_OPS[PROTO_OP_COUNT + 1] = {
    [PROTO_PING] = "ping",     [PROTO_LIST] = "list",         [PROTO_INFO] = "info",
    [PROTO_LOAD] = "load",     [PROTO_SOLVE] = "solve",       [PROTO_SVD] = "svd",
    [PROTO_UNLOAD] = "unload", [PROTO_SHUTDOWN] = "shutdown", [PROTO_PUT] = "put",
    [PROTO_WAIT] = "wait",     [PROTO_GET] = "get",           [PROTO_STATS] = "stats",
    [PROTO_UPDATE] = "update", [PROTO_CANCEL] = "cancel",
};

const char *const PROTO_LAYOUTS[] = {"csr", "csc", "triplets", NULL};

const char *const PROTO_STATUSES[PROTO_STATUS_COUNT + 1] = {
    "converged", "iteration_limit", "deadline", "stagnated", "cancelled", "inconsistent", NULL,
};

const char *const PROTO_BLOCKS[PROTO_BLOCK_COUNT] = {"A", "M", "N", "K", "W"};

const char *const PROTO_INVERSES[] = {"tricg", "ldl", "lu", NULL};

int proto_find_word(const char *const *words, const char *word)
{
    for (int i = 0; word && words[i]; i++) {
        if (strcmp(words[i], word) == 0) {
            return i;
        }
    }
    return -1;
}
