/* A handle's life, its options, and the calls that carry no arrays. */
#include "client.h"

#include <stdlib.h>
#include <string.h>

tricg_client_code client_check_handle(tricg_client *client)
{
    if (!client || client_is_occupied(client) || !client->address.url[0]) {
        return TRICG_CLIENT_INVALID; /* the message of a failed connect stands */
    }
    if (client_is_forked()) {
        return client_fail(client, TRICG_CLIENT_INVALID,
                           "the library cannot be used after a fork, until exec; start the process "
                           "afresh, or fork before the first connection");
    }
    return TRICG_CLIENT_OK;
}

tricg_client_code tricg_client_create(tricg_client **client, const char *url)
{
    if (!client) {
        return TRICG_CLIENT_INVALID;
    }
    tricg_client *made = *client = calloc(1, sizeof *made);
    if (!made) {
        return TRICG_CLIENT_NO_MEMORY;
    }
    if (!proto_address_resolve(&made->address, url, false, &made->error)) {
        made->address = (proto_address){0};
        return TRICG_CLIENT_INVALID;
    }
    return client_check_handle(made);
}

tricg_client_code tricg_client_connect(tricg_client **client, const char *url)
{
    tricg_client_code code = tricg_client_create(client, url);
    return code ? code : client_dial(*client);
}

void tricg_client_close(tricg_client *client)
{
    if (client) {
        if (client->background) {
            tricg_client_cancel(client);
            tricg_client_wait(client, -1,
                              &(tricg_client_result){.size = sizeof(tricg_client_result)});
        }
        client_hang_up(client);
        free(client->extra);
        cJSON_Delete(client->reply);
        cJSON_free(client->text);
        free(client);
    }
}

const char *tricg_client_error(const tricg_client *client)
{
    return !client                      ? "there is no handle; memory may have run out"
           : client_is_occupied(client) ? "a solve has been started, and must be waited for"
                                        : client->error.message;
}

static bool set_option(tricg_client *client, const char *option, const char *value)
{
    if (!option || strcmp(option, "token-file") != 0) {
        return proto_options_set(&client->options, option, value, &client->error);
    }
    if (!value) {
        client->token = (proto_token){0};
    }
    return !value || proto_token_read(&client->token, value, &client->error);
}

tricg_client_code tricg_client_set(tricg_client *client, const char *option, const char *value)
{
    return client && !client_is_occupied(client) && set_option(client, option, value)
               ? TRICG_CLIENT_OK
               : TRICG_CLIENT_INVALID;
}

tricg_client_code tricg_client_set_number(tricg_client *client, const char *option, double value)
{
    char text[PROTO_NUMBER_SIZE];
    proto_format_number(value, text);
    return tricg_client_set(client, option, text);
}

tricg_client_code client_begin(tricg_client *client, proto_op op, const char *name, cJSON **header)
{
    *header = NULL;
    if (client_check_handle(client) != TRICG_CLIENT_OK) {
        return TRICG_CLIENT_INVALID;
    }
    if (!client->background) {
        atomic_store(&client->cancelled, false);
    }
    client->error = (proto_error){0};
    bool named = op != PROTO_PING && op != PROTO_LIST && op != PROTO_STATS && op != PROTO_SHUTDOWN;
    if (named && !proto_check_name(name, "system", &client->error)) {
        return TRICG_CLIENT_INVALID;
    }
    cJSON *made = cJSON_CreateObject();
    if (!cJSON_AddStringToObject(made, "op", PROTO_OPS[op]) ||
        (named && !cJSON_AddStringToObject(made, "name", name)) ||
        (client->extra_wanted && !cJSON_AddTrueToObject(made, client->extra_wanted)) ||
        !proto_options_write(&client->options, op, made)) {
        cJSON_Delete(made);
        return client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for the request");
    }
    *header = made;
    return TRICG_CLIENT_OK;
}

tricg_client_code client_call(tricg_client *client, proto_op op, const char *name)
{
    cJSON *header;
    tricg_client_code code = client_begin(client, op, name, &header);
    return code ? code : client_request(client, header, (client_body){0}, (client_body){0});
}

const char *client_json(tricg_client *client, const cJSON *tree)
{
    cJSON *copy = cJSON_Duplicate(tree, true);
    cJSON_free(client->text);
    client->text = json_freeze_numbers(copy) ? cJSON_PrintUnformatted(copy) : NULL;
    cJSON_Delete(copy);
    return client->text;
}

tricg_client_code tricg_client_ping(tricg_client *client)
{
    return client_call(client, PROTO_PING, NULL);
}

tricg_client_code tricg_client_unload(tricg_client *client, const char *name)
{
    return client_call(client, PROTO_UNLOAD, name);
}

tricg_client_code tricg_client_info(tricg_client *client, const char *name, const char **json)
{
    tricg_client_code code = client_call(client, PROTO_INFO, name);
    const char *text = code == TRICG_CLIENT_OK ? client_json(client, client->reply) : NULL;
    if (json) {
        *json = text;
    }
    return code || text
               ? code
               : client_fail(client, TRICG_CLIENT_NO_MEMORY, "out of memory for the reply");
}
