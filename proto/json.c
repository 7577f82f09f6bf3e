#include "proto/json.h"

#include "proto/text.h"

#include <inttypes.h>
#include <math.h>
#include <pthread.h>
#include <string.h>

/* Every parse writes cJSON's global error position. */
static pthread_mutex_t parse_lock = PTHREAD_MUTEX_INITIALIZER;

static bool has_nul(const char *text, size_t length)
{
    for (size_t i = 0; i < length; i += text[i] == '\\' ? 2 : 1) {
        if (text[i] == '\0' || (length - i >= 6 && memcmp(text + i, "\\u0000", 6) == 0)) {
            return true;
        }
    }
    return false;
}

cJSON *json_parse_object(const char *text, size_t length)
{
    if (has_nul(text, length)) {
        return NULL;
    }
    const char *end = text;
    pthread_mutex_lock(&parse_lock);
    cJSON *tree = cJSON_ParseWithLengthOpts(text, length, &end, false);
    pthread_mutex_unlock(&parse_lock);
    while (tree && end < text + length && strchr(" \t\r\n", *end)) {
        end++;
    }
    if (!cJSON_IsObject(tree) || end != text + length) {
        cJSON_Delete(tree);
        return NULL;
    }
    return tree;
}

static cJSON *exact(double value)
{
    char text[PROTO_NUMBER_SIZE];
    proto_format_number(value, text);
    return isfinite(value) ? cJSON_CreateRaw(text) : cJSON_CreateNull();
}

static bool adopt(cJSON *object, const char *key, cJSON *item)
{
    return json_complete(item, cJSON_AddItemToObject(object, key, item)) != NULL;
}

bool json_add_number(cJSON *object, const char *key, double value)
{
    return adopt(object, key, exact(value));
}

bool json_add_copy(cJSON *object, const char *key, const cJSON *tree)
{
    bool ok = !key || adopt(object, key, cJSON_Duplicate(tree, true));
    for (const cJSON *member = key ? NULL : tree->child; ok && member; member = member->next) {
        ok = adopt(object, member->string, cJSON_Duplicate(member, true));
    }
    return ok;
}

cJSON *json_complete(cJSON *tree, bool built)
{
    if (!built) {
        cJSON_Delete(tree);
    }
    return built ? tree : NULL;
}

bool json_add_numbers(cJSON *object, const char *key, const double *values, int count)
{
    cJSON *array = cJSON_AddArrayToObject(object, key);
    bool ok = array != NULL;
    for (int i = 0; ok && i < count; i++) {
        ok = cJSON_AddItemToArray(array, exact(values[i]));
    }
    return ok;
}

const char *json_text(const cJSON *object, const char *key)
{
    const cJSON *item = json_item(object, key);
    return cJSON_IsString(item) ? item->valuestring : NULL;
}

double json_number(const cJSON *object, const char *key)
{
    const cJSON *item = json_item(object, key);
    return cJSON_IsNumber(item) ? item->valuedouble : NAN;
}

bool json_flag(const cJSON *object, const char *key)
{
    return cJSON_IsTrue(json_item(object, key));
}

bool json_integer(const cJSON *object, const char *key, int64_t least, int64_t most, int64_t *value,
                  proto_error *error)
{
    double number = json_number(object, key);
    if (!(number >= (double)least && number <= (double)most && number == floor(number))) {
        return proto_fail(error, PROTO_INVALID,
                          "\"%s\" must be a whole number from %" PRId64 " to %" PRId64, key, least,
                          most);
    }
    *value = (int64_t)number;
    return true;
}

/* cJSON bounds the depth. */
bool json_freeze_numbers(cJSON *tree) /* NOLINT(misc-no-recursion) */
{
    if (cJSON_IsNumber(tree) && isfinite(tree->valuedouble)) {
        tree->valuestring = cJSON_malloc(PROTO_NUMBER_SIZE);
        if (!tree->valuestring) {
            return false;
        }
        proto_format_number(tree->valuedouble, tree->valuestring);
        tree->type = cJSON_Raw;
    }
    for (cJSON *child = tree ? tree->child : NULL; child; child = child->next) {
        if (!json_freeze_numbers(child)) {
            return false;
        }
    }
    return true;
}
