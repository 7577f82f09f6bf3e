#include "older.h"

#include <string.h>

/* A handle names its method again with each solve. */
static const struct {
    const char *option, *refusal;
} DISPENSABLE[] = {
    {"method", "method is not an option of "},
    {"expect-solves", "there is no option \"expect-solves\""},
};

bool client_drop_unknown_option(cJSON *header, const proto_error *refusal)
{
    cJSON *options = cJSON_GetObjectItemCaseSensitive(header, "options");
    for (size_t i = 0; i < sizeof DISPENSABLE / sizeof *DISPENSABLE; i++) {
        if (refusal->code == PROTO_INVALID && strstr(refusal->message, DISPENSABLE[i].refusal) &&
            json_item(options, DISPENSABLE[i].option)) {
            cJSON_DeleteItemFromObjectCaseSensitive(options, DISPENSABLE[i].option);
            return true;
        }
    }
    return false;
}
