#include "net/receive.h"

#include "base/process.h"
#include "net/request.h"
#include "net/upload.h"

enum { HEARTBEAT_MS = 20 };

/* A client can cancel only between messages. A change is past cancelling once it is done, so its
 * client gets the chance more often. */
static const double PENDING_SECONDS = 0.22, CHANGE_PENDING_SECONDS = 0.01;

static void beat(uv_timer_t *heartbeat)
{
    static const proto_error LATE = {PROTO_BUSY, "the system was not restored before the timeout"};
    const network_t *network = OWNER_OF(heartbeat, network_t, heartbeat);
    double now = process_seconds();
    bool any = false;
    for (connection_t *each = network->connections; each; each = each->next) {
        request_t *request = each->request;
        any = any || request;
        if (!request || !each->waiting) {
            continue;
        }
        bool changes = request->op != PROTO_SOLVE && request->op != PROTO_SVD;
        if (request->expires && now > request->ticket.deadline) {
            request_abandon(request);
            connection_answer(each, refusal_create(&LATE));
        } else if (now - each->since > (changes ? CHANGE_PENDING_SECONDS : PENDING_SECONDS)) {
            request_say_pending(request);
        }
    }
    if (!any) {
        uv_timer_stop(heartbeat);
    }
}

static bool admit(connection_t *connection, const cJSON *header, proto_error *error)
{
    network_t *network = connection->network;
    const settings_t *given = network->settings;
    const char *offered = json_text(header, "token");
    if (given->token.text[0] && !proto_token_matches(&given->token, offered)) {
        return proto_fail(error, PROTO_DENIED, "%s",
                          offered
                              ? "the token is wrong"
                              : "the daemon needs a token: use --token-file or TRICG_TOKEN_FILE");
    }
    if (network->admitted >= given->most_connections) {
        return proto_fail(error, PROTO_LIMIT, "the daemon has reached its limit of %d connections",
                          given->most_connections);
    }
    connection->share = share_create(&network->scheduler->queue.shares, connection->user,
                                     connection->process, connection->number);
    if (!connection->share) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the connection");
    }
    connection->wire.most_bytes = PROTO_REQUEST_MAX;
    network->admitted++;
    return true;
}

static bool begin_request(connection_t *connection, proto_op op, const cJSON *header,
                          proto_error *error)
{
    network_t *network = connection->network;
    request_t *request = malloc(sizeof *request);
    if (!request) {
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the request");
    }
    *request = (request_t){{hold(connection->share), &request->body.memory,
                            .arrived = connection->since, .first_tried = connection->first_tried},
                           op,
                           connection->user,
                           connection->number,
                           .body = connection->body,
                           .network = network,
                           connection};
    connection->body = (buffer_t){0};
    connection->request = request;
    if (arguments_decode(&request->arguments, op, header, &request->body, error)) {
        network->handle(network->context, request);
    } else {
        request_refuse(request, error);
    }
    if (!uv_is_active((uv_handle_t *)&network->heartbeat)) {
        uv_timer_start(&network->heartbeat, beat, HEARTBEAT_MS, HEARTBEAT_MS);
    }
    return true;
}

/* It is too late for a request that is committed, or whose whole reply is only a header. */
static bool cancel(connection_t *connection)
{
    request_t *request = connection->request;
    if (request ? !ticket_settle(&request->ticket, TICKET_CANCELLED)
                : connection->reply && connection->ending == 0) {
        return false;
    }
    if (request) {
        request_abandon(request);
        scheduler_dispatch(connection->network->scheduler);
    }
    cJSON_Delete(connection->reply);
    connection->reply = NULL;
    connection->uploading_since = 0;
    return true;
}

/* Answers the waiting message now or later, unless it fails. */
static bool accept_message(connection_t *connection, const proto_frame *frame, int op,
                           proto_error *error)
{
    const char *word = json_text(frame->header, "op");
    if (op < 0) {
        return proto_fail(error, PROTO_INVALID, "there is no operation \"%.100s\"",
                          word ? word : "");
    }
    if (op == PROTO_CANCEL && cancel(connection)) {
        return proto_fail(error, PROTO_CANCELLED, "the request was cancelled");
    }
    if (op == PROTO_WAIT || op == PROTO_GET || op == PROTO_CANCEL) {
        if (!connection->request && !connection->reply) {
            return proto_fail(error, PROTO_INVALID, "there is no reply to %s for", word);
        }
        connection_deliver(connection);
        return true;
    }
    if (connection->request) {
        return proto_fail(error, PROTO_INVALID, "a request is still pending on this connection");
    }
    cJSON_Delete(connection->reply);
    connection->reply = NULL;
    if (atomic_load(&connection->network->scheduler->stopping)) {
        *error = DAEMON_STOPPING;
        return false;
    }
    if (!upload_take(connection, frame, op == PROTO_PUT, error)) {
        return false;
    }
    if (op != PROTO_PUT) {
        return begin_request(connection, op, frame->header, error);
    }
    connection_answer(connection, cJSON_CreateObject());
    return true;
}

void receive_message(wire_t *wire, uint32_t id, const char *bytes, size_t length,
                     const proto_error *refusal)
{
    static const proto_error TOO_SOON = {PROTO_INVALID,
                                         "a connection carries one message at a time"};
    connection_t *connection = OWNER_OF(wire, connection_t, wire);
    network_t *network = connection->network;
    if (refusal || connection->waiting) {
        refusal = refusal ? refusal : &TOO_SOON;
        connection->uploading_since = 0;
        connection_send(connection, id, refusal_create(refusal), (uv_buf_t){0});
        network->requests[PROTO_OP_COUNT][refusal->code]++;
        return;
    }
    proto_error error;
    proto_frame frame;
    bool ok = proto_frame_read(&frame, bytes, length, PROTO_REQUEST_HEADER_MAX, &error) &&
              (connection->share || admit(connection, frame.header, &error));
    int op = proto_find_word(PROTO_OPS, json_text(frame.header, "op"));
    connection->waiting = true;
    connection->waiting_id = id;
    connection->since = connection->share ? wire->heard : connection->since;
    if (!ok || !accept_message(connection, &frame, op, &error)) {
        connection_answer(connection, refusal_create(&error));
        network->requests[op < 0 ? PROTO_OP_COUNT : op][error.code]++;
    }
    cJSON_Delete(frame.header);
}
