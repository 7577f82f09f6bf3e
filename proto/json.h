/* cJSON without its traps: exact numbers, case-sensitive keys and checked types.
 * Like cJSON's own functions, these take a NULL object in their stride. */
#ifndef PROTO_JSON_H
#define PROTO_JSON_H

#include "proto/error.h"

#include <cJSON.h>
#include <stddef.h>
#include <stdint.h>

/* Exactly one object, with no NUL in any string. NULL otherwise. */
cJSON *json_parse_object(const char *text, size_t length);

/* Adds a number that reads back exactly; null if it is not finite. */
bool json_add_number(cJSON *object, const char *key, double value);
bool json_add_numbers(cJSON *object, const char *key, const double *values, int count);

/* Adds a copy of a tree under the key; or, for a NULL key, copies of the tree's members. */
bool json_add_copy(cJSON *object, const char *key, const cJSON *tree);

/* `tree` if it was built completely; otherwise NULL, and it is deleted. */
cJSON *json_complete(cJSON *tree, bool built);

static inline const cJSON *json_item(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

/* NULL, NaN and false stand for a missing key or another type. */
const char *json_text(const cJSON *object, const char *key);
double json_number(const cJSON *object, const char *key);
bool json_flag(const cJSON *object, const char *key);

/* A whole number from `least` to `most`, or an error that names the key. */
bool json_integer(const cJSON *object, const char *key, int64_t least, int64_t most, int64_t *value,
                  proto_error *error);

/* Makes every number in a parsed tree print exactly; they can no longer be read after that. */
bool json_freeze_numbers(cJSON *tree);

#endif
