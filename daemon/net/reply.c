/* From the end of a request to the last message of its reply. */
#include "base/log.h"
#include "base/process.h"
#include "proto/frame.h"
#include "server.h"

static const char NO_MEMORY[] =
    "{\"error\":{\"code\":\"no_memory\",\"message\":\"the daemon is out of memory\"}}";

static cJSON *refusal(const proto_error *error)
{
    cJSON *reply = cJSON_CreateObject();
    cJSON *object = cJSON_AddObjectToObject(reply, "error");
    return json_complete(reply,
                         cJSON_AddStringToObject(object, "code", proto_code_name(error->code)) &&
                             cJSON_AddStringToObject(object, "message", error->message));
}

void connection_reply(connection *C, const char *header, char *payload, size_t bytes)
{
    C->waiting = false;
    wire_reply(&C->wire, C->waiting_id, header, payload, bytes);
}

/* Takes over the header. */
static void send_reply(connection *C, uint32_t id, cJSON *header, char *payload, size_t bytes)
{
    char *text = cJSON_PrintUnformatted(header);
    wire_reply(&C->wire, id, text ? text : NO_MEMORY, payload, text ? bytes : 0);
    cJSON_free(text);
    cJSON_Delete(header);
}

void connection_say_pending(connection *C)
{
    const request *R = C->request;
    cJSON *header = cJSON_CreateObject();
    bool built = cJSON_AddTrueToObject(header, "pending") &&
                 (!R || !R->begun ||
                  (json_add_number(header, "iterations", (double)atomic_load(&R->iterations)) &&
                   json_add_number(header, "residual", atomic_load(&R->residual)) &&
                   json_add_number(header, "triplets", atomic_load(&R->triplets))));
    char *text = built ? cJSON_PrintUnformatted(header) : NULL;
    connection_reply(C, text ? text : "{\"pending\":true}", NULL, 0);
    cJSON_free(text);
    cJSON_Delete(header);
}

void connection_refuse(connection *C, uint32_t id, const proto_error *error)
{
    send_reply(C, id, refusal(error), NULL, 0);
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
    send_reply(C, C->waiting_id, C->reply, bytes ? C->body.bytes + C->unsent : NULL, bytes);
    C->unsent += bytes;
    C->reply = left > bytes ? cJSON_CreateObject() : NULL;
    C->waiting = false;
}

void request_begin(request *R)
{
    if (!R->begun) {
        histogram_add(&R->server->metrics.queue_seconds, process_seconds() - R->arrived);
    }
    R->begun = true;
}

void request_report(request *R, int64_t iterations, double residual, int triplets)
{
    atomic_store_explicit(&R->iterations, iterations, memory_order_relaxed);
    atomic_store_explicit(&R->residual, residual, memory_order_relaxed);
    atomic_store_explicit(&R->triplets, triplets, memory_order_relaxed);
}

static void account(const request *R, const cJSON *reply)
{
    double now = process_seconds();
    const cJSON *error = json_item(reply, "error");
    proto_code code = !reply  ? PROTO_NO_MEMORY
                      : error ? proto_code_named(json_text(error, "code"))
                              : PROTO_OK;
    metrics_count_request(&R->server->metrics, (int)R->op,
                          R->connection ? (int)code : OUTCOME_ABANDONED);
    log_debug("%s \"%s\" for user %lu: %s in %.3g s", PROTO_OPS[R->op], R->name ? R->name : "",
              (unsigned long)R->user, R->connection ? proto_code_name(code) : "abandoned",
              now - R->arrived);
    if (R->admitted) {
        share_count_request(R->share, -1, now);
    }
    release(R->share);
}

void request_answer_with_body(request *R, cJSON *reply, size_t first, size_t last)
{
    account(R, reply);
    connection *C = R->connection;
    if (C) {
        C->request = NULL;
        C->body = R->body;
        C->reply = reply;
        C->unsent = first;
        C->ending = reply ? last : first;
        connection_deliver(C);
    } else {
        buffer_free(&R->body);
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
