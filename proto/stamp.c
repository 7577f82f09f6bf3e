#include "proto/stamp.h"

#include <string.h>

bool proto_stamps_write(const proto_stamps *stamps, cJSON *header)
{
    cJSON *object = cJSON_AddObjectToObject(header, "written");
    bool ok = object != NULL;
    for (int block = 0; ok && block < PROTO_STAMPED; block++) {
        ok = !stamps->of[block][0] ||
             cJSON_AddStringToObject(object, PROTO_BLOCKS[block], stamps->of[block]);
    }
    return ok;
}

bool proto_stamps_read(proto_stamps *stamps, const cJSON *header, proto_error *error)
{
    const cJSON *object = json_item(header, "written");
    for (int block = 0; block < PROTO_STAMPED; block++) {
        const char *stamp = json_text(object, PROTO_BLOCKS[block]);
        if (stamp && strlen(stamp) == PROTO_STAMP_DIGITS) {
            memcpy(stamps->of[block], stamp, sizeof stamps->of[block]);
        } else if (json_item(object, PROTO_BLOCKS[block])) {
            return proto_fail(error, PROTO_INVALID,
                              "a stamp in \"written\" must have %d characters", PROTO_STAMP_DIGITS);
        }
    }
    return true;
}
