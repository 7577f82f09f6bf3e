#include "call.h"

#include "retry.h"
#include "written.h"

tricg_client_code client_begin(tricg_client *client, proto_op op, const char *name, cJSON **header)
{
    *header = NULL;
    if (client_check_handle(client) != TRICG_CLIENT_OK) {
        return TRICG_CLIENT_INVALID;
    }
    if (!client->background && !client->continuing) {
        atomic_store(&client->cancelled, false);
    }
    client->error = (proto_error){0};
    bool is_private = proto_op_has_system(op) && name && !name[0];
    bool named = proto_op_has_system(op) && !is_private;
    const client_written *written =
        named && name && op == PROTO_SOLVE ? client_find_written(client, name, false) : NULL;
    if (named && !proto_check_name(name, "system", &client->error)) {
        return TRICG_CLIENT_INVALID;
    }
    cJSON *made = cJSON_CreateObject();
    if (!cJSON_AddStringToObject(made, "op", PROTO_OPS[op]) ||
        (named && !cJSON_AddStringToObject(made, "name", name)) ||
        (is_private && !cJSON_AddTrueToObject(made, "private")) ||
        (written && !proto_stamps_write(&written->stamps, made)) ||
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
    tricg_client_code code = client_call(client, PROTO_UNLOAD, name);
    if (code == TRICG_CLIENT_OK) {
        client_forget_written(client, name);
    }
    return code;
}

const char *tricg_client_reply(tricg_client *client)
{
    return client && !client_is_occupied(client) && client->reply
               ? client_json(client, client->reply)
               : NULL;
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
