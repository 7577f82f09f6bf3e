#include "net/connection.h"

#include "proto/frame.h"

#include <sys/param.h>

cJSON *refusal_create(const proto_error *error)
{
    cJSON *reply = cJSON_CreateObject();
    cJSON *object = cJSON_AddObjectToObject(reply, "error");
    return json_complete(reply,
                         cJSON_AddStringToObject(object, "code", proto_code_name(error->code)) &&
                             cJSON_AddStringToObject(object, "message", error->message));
}

void connection_send(connection_t *connection, uint32_t id, cJSON *header, uv_buf_t payload)
{
    static const char NO_MEMORY[] =
        "{\"error\":{\"code\":\"no_memory\",\"message\":\"the daemon is out of memory\"}}";
    char *text = cJSON_PrintUnformatted(header);
    wire_reply(&connection->wire, id, text ? text : NO_MEMORY, text ? payload : (uv_buf_t){0});
    cJSON_free(text);
    cJSON_Delete(header);
}

void connection_answer(connection_t *connection, cJSON *header)
{
    connection->waiting = false;
    connection_send(connection, connection->waiting_id, header, (uv_buf_t){0});
}

void connection_deliver(connection_t *connection)
{
    if (!connection->waiting || connection->request) {
        return;
    }
    size_t left = connection->ending - connection->unsent;
    size_t bytes = MIN(left, PROTO_CHUNK_BYTES);
    cJSON *header = json_complete(
        connection->reply,
        left == bytes || json_add_number(connection->reply, "remaining", (double)(left - bytes)));
    connection_send(connection, connection->waiting_id, header,
                    (uv_buf_t){bytes ? connection->body.bytes + connection->unsent : NULL, bytes});
    connection->unsent += bytes;
    connection->reply = left > bytes ? cJSON_CreateObject() : NULL;
    connection->waiting = false;
}
