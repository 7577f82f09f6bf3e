#include "store/record.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <uv.h>

static void random_digits(char *digits)
{
    uint64_t bits = uv_hrtime(); /* in case the system has no randomness to give */
    uv_random(NULL, NULL, &bits, sizeof bits, 0, NULL);
    snprintf(digits, LABEL_DIGITS + 1, "%016" PRIx64, bits);
}

label label_create(const label *previous)
{
    label fresh;
    if (previous) {
        fresh = *previous;
    } else {
        random_digits(fresh.file);
    }
    random_digits(fresh.stamp);
    return fresh;
}

cJSON *record_header(const record *R)
{
    cJSON *header = cJSON_CreateObject();
    return json_complete(header, cJSON_AddStringToObject(header, "name", R->name) &&
                                     json_add_number(header, "owner", (double)R->owner) &&
                                     json_add_number(header, "version", (double)R->version) &&
                                     cJSON_AddStringToObject(header, "stamp", R->label.stamp) &&
                                     proto_options_write(&R->options, PROTO_LOAD, header) &&
                                     json_add_copy(header, "description", R->description));
}

bool record_read(record *R, cJSON *header, proto_error *error)
{
    const char *name = json_text(header, "name");
    const char *stamp = json_text(header, "stamp");
    int64_t owner;
    if (!proto_check_name(name, "system", error) ||
        !json_integer(header, "owner", 0, UINT32_MAX, &owner, error) ||
        !json_integer(header, "version", 1, (int64_t)1 << 52, &R->version, error) ||
        !proto_options_read(&R->options, PROTO_LOAD, header, error)) {
        return false;
    }
    if (!stamp || strlen(stamp) != LABEL_DIGITS ||
        !cJSON_IsObject(json_item(header, "description"))) {
        return proto_fail(error, PROTO_INVALID, "the stamp or the description is missing");
    }
    snprintf(R->name, sizeof R->name, "%s", name);
    snprintf(R->label.stamp, sizeof R->label.stamp, "%s", stamp);
    R->owner = owner;
    R->description = cJSON_DetachItemFromObjectCaseSensitive(header, "description");
    return true;
}

bool summary_describe(const summary *S, cJSON *object)
{
    return json_add_number(object, "triplets", S->triplets) &&
           json_add_number(object, "used", S->used) && json_add_number(object, "k", S->k) &&
           json_add_number(object, "p", S->p) && json_add_number(object, "cycles", S->cycles);
}

cJSON *summary_header(const summary *S, const label *of)
{
    cJSON *header = cJSON_CreateObject();
    return json_complete(header, cJSON_AddStringToObject(header, "stamp", of->stamp) &&
                                     cJSON_AddBoolToObject(header, "finished", S->finished) &&
                                     summary_describe(S, header));
}

static bool read_count(const cJSON *header, const char *key, int *count, proto_error *error)
{
    int64_t value = 0;
    bool ok = json_integer(header, key, 0, INT32_MAX, &value, error);
    *count = (int)value;
    return ok;
}

bool summary_read(summary *S, const cJSON *header, proto_error *error)
{
    S->finished = json_flag(header, "finished");
    return read_count(header, "triplets", &S->triplets, error) &&
           read_count(header, "used", &S->used, error) && read_count(header, "k", &S->k, error) &&
           read_count(header, "p", &S->p, error) && read_count(header, "cycles", &S->cycles, error);
}
