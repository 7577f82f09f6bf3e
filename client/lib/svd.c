/* What a system has learnt of its spectrum. */
#include "call.h"
#include "retry.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool copy_numbers(const cJSON *list, int count, double *to)
{
    if (!cJSON_IsArray(list) || cJSON_GetArraySize(list) != count) {
        return false;
    }
    for (const cJSON *item = list->child; item; item = item->next) {
        *to++ = cJSON_GetNumberValue(item);
    }
    return true;
}

/* The values and their errors go behind the vectors, so that all live in client->extra. */
static tricg_client_code read_spectrum(tricg_client *client, tricg_client_spectrum *spectrum)
{
    const cJSON *reply = client->reply;
    bool singular = !json_item(reply, "eigenvalues");
    const cJSON *list = json_item(reply, singular ? "singular_values" : "eigenvalues");
    int count = cJSON_GetArraySize(list);
    size_t received = client->extra_bytes / sizeof(double);
    double *all = realloc(client->extra, (received + 2 * (size_t)count + 1) * sizeof *all);
    if (!all) {
        return client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for the reply");
    }
    client->extra = all;

    double *values = all + received;
    bool has_vectors = count > 0 && received > 0;
    const char *weight = json_text(reply, "weight");
    tricg_client_spectrum ours = {
        .size = spectrum->size,
        .count = count,
        .singular = singular,
        .values = values,
        .errors = values + count,
        .vectors = has_vectors ? all : NULL,
        .length = has_vectors ? (int64_t)received / count : 0,
    };
    snprintf(ours.weight, sizeof ours.weight, "%s", weight ? weight : "n");
    if (!copy_numbers(list, count, values) ||
        !copy_numbers(json_item(reply, singular ? "errors" : "eigenvalue_errors"), count,
                      values + count) ||
        ours.length * count != (int64_t)received ||
        !json_integer(reply, "version", 0, (int64_t)1 << 53, &ours.version, &(proto_error){0})) {
        return client_fail(client, TRICG_CLIENT_PROTOCOL, "the reply lacks a spectrum");
    }
    memcpy(spectrum, &ours, spectrum->size < sizeof ours ? spectrum->size : sizeof ours);
    return TRICG_CLIENT_OK;
}

tricg_client_code tricg_client_svd(tricg_client *client, const char *name, bool with_vectors,
                                   tricg_client_spectrum *spectrum)
{
    if (client_check_handle(client) != TRICG_CLIENT_OK) {
        return TRICG_CLIENT_INVALID;
    }
    if (!spectrum || spectrum->size <= sizeof(size_t)) {
        return client_fail(client, TRICG_CLIENT_INVALID,
                           "the spectrum needs `size` set to the sizeof its struct");
    }
    client->extra_bytes = 0;
    client->extra_wanted = with_vectors ? "vectors" : NULL;
    tricg_client_code code = client_call(client, PROTO_SVD, name);
    client->extra_wanted = NULL;
    return code ? code : read_spectrum(client, spectrum);
}
