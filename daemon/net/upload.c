#include "net/upload.h"

#include "base/log.h"
#include "base/process.h"
#include "work/shortage.h"

#include <string.h>

static const proto_error EXPIRED = {PROTO_BUSY, "the upload paused for too long; send it again"};

static const double RETRY_SECONDS = 1; /* within which a client that still wants it comes back */

static void drop(connection_t *connection, const proto_error *why)
{
    wire_skip_frame(&connection->wire, why);
    if (connection->uploading_since > 0) {
        connection->uploading_since = 0;
        connection->refused_at = process_seconds();
        connection->dropped = why;
        buffer_free(&connection->body);
    }
}

void upload_expire(connection_t *connection)
{
    if (connection->uploading_since > 0 || connection->wire.frame) {
        log_warning("dropped an upload of user %lu that had stopped",
                    (unsigned long)connection->user);
        drop(connection, &EXPIRED);
    }
    if (connection_is_idle(connection)) {
        buffer_free(&connection->body);
    }
}

/* Drops the upload that began last, if that was after `since`. */
static bool drop_latest(const network_t *network, double since)
{
    connection_t *latest = NULL;
    for (connection_t *each = network->connections; each; each = each->next) {
        if (each->uploading_since > (latest ? latest->uploading_since : since)) {
            latest = each;
        }
    }
    if (latest) {
        drop(latest, &DAEMON_MEMORY_IN_USE);
    }
    return latest != NULL;
}

static size_t count_buffers(reclaimer_t *owner, int kinds)
{
    size_t bytes = 0;
    for (const connection_t *each = OWNER_OF(owner, network_t, reclaimer)->connections; each;
         each = each->next) {
        int kind = connection_is_idle(each)    ? RECLAIM_SPARE
                   : each->uploading_since > 0 ? RECLAIM_REQUESTS
                                               : IN_TRANSIT;
        bytes += (kind & kinds ? each->body.memory.bytes : 0) +
                 (kinds & IN_TRANSIT ? each->wire.memory.bytes : 0);
    }
    return bytes;
}

static bool reclaim_buffer(reclaimer_t *owner, int kind)
{
    const network_t *network = OWNER_OF(owner, network_t, reclaimer);
    for (connection_t *each = network->connections; each && kind == RECLAIM_SPARE;
         each = each->next) {
        if (connection_is_idle(each) && each->body.memory.bytes > 0) {
            buffer_free(&each->body);
            return true;
        }
    }
    return kind == RECLAIM_REQUESTS && drop_latest(network, 0);
}

void uploads_register(network_t *network)
{
    network->reclaimer = (reclaimer_t){.count = count_buffers, .reclaim = reclaim_buffer};
    ledger_register(network->ledger, &network->reclaimer);
}

/* What other connections' requests hold, and will give back. */
static size_t held_by_others(const connection_t *connection)
{
    network_t *network = connection->network;
    size_t own = connection->wire.memory.bytes +
                 (connection_is_idle(connection) ? 0 : connection->body.memory.bytes);
    return atomic_load(&network->ledger->by_use[USE_UPLOADS]) - own -
           count_buffers(&network->reclaimer, RECLAIM_SPARE);
}

static bool refuse(connection_t *connection, const char *what, size_t bytes, size_t held,
                   proto_error *error)
{
    ledger_t *ledger = connection->network->ledger;
    scheduler_t *scheduler = connection->network->scheduler;
    size_t alone = ledger_room(ledger, 0);
    if (bytes > alone) {
        return ledger_refuse(ledger, what, bytes, alone, error);
    }
    if (scheduler->workers.started == 0 && held_by_others(connection) == 0 &&
        ledger_available(ledger, FOR_REQUEST | IN_TRANSIT) < bytes) {
        return ledger_refuse(ledger, what, bytes, held + ledger_available(ledger, FOR_REQUEST),
                             error);
    }
    scheduler->short_of_memory_at = connection->refused_at = process_seconds();
    atomic_store(&scheduler->crowded, true);
    *error = DAEMON_MEMORY_IN_USE;
    return false;
}

/* Subspaces do not go for want of what other requests will give back. */
static bool reserve(connection_t *connection, charge_t *charge, size_t bytes, double since,
                    const char *what, proto_error *error)
{
    bool granted = charge_reserve(charge, bytes, FOR_UPLOAD);
    if (!granted && connection->network->scheduler->workers.started == 0) {
        ledger_measure_at_rest(charge->ledger);
        granted = charge_reserve(charge, bytes, FOR_UPLOAD);
    }
    while (!granted && since > 0 && drop_latest(connection->network, since)) {
        granted = charge_reserve(charge, bytes, FOR_UPLOAD);
    }
    return granted ||
           (bytes - charge->bytes > held_by_others(connection) &&
            charge_reserve(charge, bytes, FOR_REQUEST)) ||
           refuse(connection, what, bytes, charge->bytes, error);
}

bool upload_reserve_frame(wire_t *wire, size_t bytes, proto_error *error)
{
    connection_t *connection = OWNER_OF(wire, connection_t, wire);
    return reserve(connection, &wire->memory, bytes, connection->uploading_since, "the message",
                   error);
}

/* The room to be left for a request that has been turned away for long, with as much again for what
 * the others grow to. None while a client is slow to take its reply, since that may be what it is
 * waiting for. */
static size_t room_for_earlier(const connection_t *connection, double now)
{
    const scheduler_t *scheduler = connection->network->scheduler;
    const connection_t *first = connection;
    const connection_t *each = now < scheduler->short_of_memory_at + RETRY_SECONDS
                                   ? connection->network->connections
                                   : NULL;
    for (; each; each = each->next) {
        if (each->reply && now > each->wire.heard + RETRY_SECONDS) {
            return 0;
        }
        if (now < each->refused_at + RETRY_SECONDS && !each->request &&
            each->first_tried < first->first_tried) {
            first = each;
        }
    }
    return first != connection &&
                   shortage_holds_back_others(&scheduler->workers, first->first_tried, now)
               ? 2 * first->wanted
               : 0;
}

static bool begin(connection_t *connection, size_t total, proto_error *error)
{
    ledger_t *ledger = connection->network->ledger;
    double now = connection->since;
    if (now > connection->refused_at + 2 * RETRY_SECONDS) {
        connection->first_tried = now;
    }
    connection->wanted = total;

    /* This only spares an upload that is sure to fail, so it leaves out what may soon pass. */
    size_t held = connection->body.memory.bytes + atomic_load(&ledger->uncharged);
    size_t left = total > 0 ? room_for_earlier(connection, now) : 0;
    if (total + ledger->permanent <= ledger->limit &&
        (total + left <= held + ledger_unused(ledger) ||
         total + left <= held + ledger_available(ledger, FOR_REQUEST))) {
        return buffer_begin(&connection->body, ledger, total, error);
    }
    if (left == 0) {
        return refuse(connection, "the request", total, held, error);
    }
    connection->refused_at = now;
    *error = DAEMON_MEMORY_IN_USE;
    return false;
}

bool upload_take(connection_t *connection, const proto_frame *frame, bool is_put,
                 proto_error *error)
{
    const int64_t largest = (int64_t)1 << 53;
    buffer_t *body = &connection->body;
    int64_t offset = 0;
    int64_t total = (int64_t)frame->payload_bytes;
    double since = connection->uploading_since;
    const proto_error *dropped = connection->dropped;
    connection->uploading_since = 0;
    connection->dropped = NULL;
    if (((is_put || json_item(frame->header, "offset")) &&
         !json_integer(frame->header, "offset", 0, largest, &offset, error)) ||
        (is_put && !json_integer(frame->header, "total", 0, largest, &total, error)) ||
        (offset == 0 && !begin(connection, total, error))) {
        return false;
    }
    if (offset != 0 && dropped) {
        *error = *dropped;
        return false;
    }
    if (offset != 0 && (since == 0 || (size_t)offset != body->length)) {
        return proto_fail(error, PROTO_INVALID, "the offset does not continue an upload");
    }
    if (frame->payload_bytes > body->total - body->length) {
        return proto_fail(error, PROTO_INVALID, "the upload is longer than its total");
    }
    since = offset == 0 ? connection->first_tried : since;
    size_t resident = buffer_resident(body, body->length + frame->payload_bytes);
    if (resident > body->memory.bytes &&
        !reserve(connection, &body->memory, resident, since, "the request", error)) {
        return false;
    }
    memcpy(body->bytes + body->length, frame->payload, frame->payload_bytes);
    body->length += frame->payload_bytes;
    connection->uploading_since = is_put ? since : 0;
    return true;
}
