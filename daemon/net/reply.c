/* From the end of a request to the last message of its reply. */
#include "net/connection.h"
#include "proto/frame.h"

#include <stdlib.h>

static const char NO_MEMORY[] =
    "{\"error\":{\"code\":\"no_memory\",\"message\":\"the daemon is out of memory\"}}";

static cJSON *refusal(const proto_error *error)
{
    cJSON *reply = cJSON_CreateObject();
    cJSON *object = cJSON_AddObjectToObject(reply, "error");
    if (!cJSON_AddStringToObject(object, "code", proto_code_name(error->code)) ||
        !cJSON_AddStringToObject(object, "message", error->message)) {
        cJSON_Delete(reply);
        return NULL;
    }
    return reply;
}

/* Takes over the header. */
static void send_reply(exchange *E, cJSON *header, const void *payload, size_t bytes)
{
    char *text = cJSON_PrintUnformatted(header);
    transport_reply(E, text ? text : NO_MEMORY, payload, text ? bytes : 0);
    cJSON_free(text);
    cJSON_Delete(header);
}

void exchange_refuse(exchange *E, const proto_error *error)
{
    send_reply(E, refusal(error), NULL, 0);
}

void connection_deliver(connection *C)
{
    if (!C->waiting || C->request) {
        return;
    }
    size_t left = C->ending - C->unsent;
    size_t bytes = left < PROTO_CHUNK_BYTES ? left : PROTO_CHUNK_BYTES;
    if (left > bytes && !json_add_number(C->reply, "remaining", (double)(left - bytes))) {
        cJSON_Delete(C->reply);
        C->reply = NULL;
    }
    send_reply(C->waiting, C->reply, bytes ? C->body.bytes + C->unsent : NULL, bytes);
    C->unsent += bytes;
    C->reply = left > bytes ? cJSON_CreateObject() : NULL;
    C->waiting = NULL;
}

void request_answer_with_body(request *R, cJSON *reply, size_t first, size_t last)
{
    connection *C = R->connection;
    if (C) {
        C->request = NULL;
        C->body = R->body;
        C->reply = reply;
        C->unsent = first;
        C->ending = reply ? last : first;
        connection_deliver(C);
    } else {
        free(R->body.bytes);
        cJSON_Delete(reply);
    }
    cJSON_Delete(R->header);
    free(R);
}

void request_answer(request *R, cJSON *reply)
{
    request_answer_with_body(R, reply, 0, 0);
}

void request_refuse(request *R, const proto_error *error)
{
    request_answer(R, refusal(error));
}
