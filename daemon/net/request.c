#include "net/request.h"

#include "base/log.h"
#include "base/process.h"
#include "net/connection.h"

void request_report(request_t *request, int64_t iterations, double residual, int triplets)
{
    atomic_store_explicit(&request->iterations, iterations, memory_order_relaxed);
    atomic_store_explicit(&request->residual, residual, memory_order_relaxed);
    atomic_store_explicit(&request->triplets, triplets, memory_order_relaxed);
}

void request_say_pending(const request_t *request)
{
    cJSON *header = cJSON_CreateObject();
    if (cJSON_AddTrueToObject(header, "pending") && request->ticket.begun) {
        json_add_number(header, "iterations", (double)atomic_load(&request->iterations));
        json_add_number(header, "residual", atomic_load(&request->residual));
        json_add_number(header, "triplets", atomic_load(&request->triplets));
    }
    if (json_item(header, "pending")) {
        connection_answer(request->connection, header);
    } else {
        cJSON_Delete(header);
    }
}

void request_abandon(request_t *request)
{
    ticket_settle(&request->ticket, TICKET_CANCELLED);
    request->connection->request = NULL;
    request->connection = NULL;
}

static void end(request_t *request, proto_code code, cJSON *reply, size_t first, size_t last)
{
    connection_t *connection = request->connection;
    code = reply ? code : PROTO_NO_MEMORY;
    request->network->requests[request->op][connection ? (int)code : OUTCOME_ABANDONED]++;
    log_debug("%s \"%s\" for user %lu: %s in %.3g s", PROTO_OPS[request->op],
              request->arguments.name, (unsigned long)request->user,
              connection ? proto_code_name(code) : "abandoned",
              process_seconds() - request->ticket.arrived);
    ticket_end(&request->ticket);
    if (connection) {
        connection->request = NULL;
        connection->refused_at = code == PROTO_BUSY ? process_seconds() : 0;
        connection->body = request->body;
        connection->reply = reply;
        connection->unsent = first;
        connection->ending = reply ? last : first;
        connection_deliver(connection);
    } else {
        buffer_free(&request->body);
        cJSON_Delete(reply);
    }
    free(request);
}

void request_answer_with_body(request_t *request, cJSON *reply, size_t first, size_t last)
{
    end(request, PROTO_OK, reply, first, last);
}

void request_answer(request_t *request, cJSON *reply)
{
    end(request, PROTO_OK, reply, 0, 0);
}

void request_refuse(request_t *request, const proto_error *error)
{
    end(request, error->code, refusal_create(error), 0, 0);
}
