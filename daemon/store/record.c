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

label_t label_create(const label_t *previous)
{
    label_t fresh;
    if (previous) {
        fresh = *previous;
    } else {
        random_digits(fresh.file);
    }
    random_digits(fresh.stamp);
    return fresh;
}

cJSON *record_header(const record_t *record)
{
    cJSON *header = cJSON_CreateObject();
    return json_complete(header,
                         cJSON_AddStringToObject(header, "name", record->name) &&
                             json_add_number(header, "owner", (double)record->owner) &&
                             json_add_number(header, "version", (double)record->version) &&
                             cJSON_AddStringToObject(header, "stamp", record->label.stamp) &&
                             proto_stamps_write(&record->written, header) &&
                             proto_options_write(&record->options, PROTO_LOAD, header) &&
                             json_add_copy(header, "description", record->description));
}

bool record_read(record_t *record, cJSON *header, proto_error *error)
{
    const char *name = json_text(header, "name");
    const char *stamp = json_text(header, "stamp");
    int64_t owner;
    if (!proto_check_name(name, "system", error) ||
        !json_integer(header, "owner", 0, UINT32_MAX, &owner, error) ||
        !json_integer(header, "version", 1, (int64_t)1 << 52, &record->version, error) ||
        !proto_stamps_read(&record->written, header, error) ||
        !proto_options_read(&record->options, PROTO_LOAD, header, error)) {
        return false;
    }
    if (!stamp || strlen(stamp) != LABEL_DIGITS ||
        !cJSON_IsObject(json_item(header, "description"))) {
        return proto_fail(error, PROTO_INVALID, "the stamp or the description is missing");
    }
    snprintf(record->name, sizeof record->name, "%s", name);
    snprintf(record->label.stamp, sizeof record->label.stamp, "%s", stamp);
    for (int block = 0; block < PROTO_STAMPED && !json_item(header, "written"); block++) {
        memcpy(record->written.of[block], record->label.stamp, sizeof record->label.stamp);
    }
    record->owner = owner;
    record->description = cJSON_DetachItemFromObjectCaseSensitive(header, "description");
    return true;
}

bool summary_describe(const summary_t *summary, cJSON *object)
{
    return json_add_number(object, "triplets", summary->triplets) &&
           json_add_number(object, "used", summary->used) &&
           json_add_number(object, "k", summary->k) && json_add_number(object, "p", summary->p) &&
           json_add_number(object, "cycles", summary->cycles);
}

cJSON *summary_header(const summary_t *summary, const label_t *of)
{
    cJSON *header = cJSON_CreateObject();
    return json_complete(header, cJSON_AddStringToObject(header, "stamp", of->stamp) &&
                                     cJSON_AddBoolToObject(header, "finished", summary->finished) &&
                                     summary_describe(summary, header));
}

static bool read_count(const cJSON *header, const char *key, int *count, proto_error *error)
{
    int64_t value = 0;
    bool ok = json_integer(header, key, 0, INT32_MAX, &value, error);
    *count = (int)value;
    return ok;
}

bool summary_read(summary_t *summary, const cJSON *header, proto_error *error)
{
    summary->finished = json_flag(header, "finished");
    return read_count(header, "triplets", &summary->triplets, error) &&
           read_count(header, "used", &summary->used, error) &&
           read_count(header, "k", &summary->k, error) &&
           read_count(header, "p", &summary->p, error) &&
           read_count(header, "cycles", &summary->cycles, error);
}
