/* The clients' connections, and the messages that go out on them.
 *
 * A connection carries one request at a time. It is a stranger until a message of its has passed
 * the token and the limit on their number; strangers are not kept for long. Its buffer is lent to
 * each request for the while, and reused for the next one.
 */
#ifndef DAEMON_CONNECTION_H
#define DAEMON_CONNECTION_H

#include "net/buffer.h"
#include "net/wire.h"
#include "proto/json.h"
#include "work/scheduler.h"

enum {
    OUTCOME_ABANDONED = PROTO_CODE_COUNT, /* the client left; the other outcomes are codes */
    OUTCOME_COUNT,
};

struct request;

typedef struct network {
    /* The owner's to set: */
    const settings_t *settings;
    ledger_t *ledger;
    scheduler_t *scheduler;
    void (*handle)(void *context,
                   struct request *request);        /* which sees to it that it is answered */
    void (*forget)(void *context, uint64_t client); /* whose connection has closed */
    void *context;

    struct connection *connections;
    uint64_t accepted;                                  /* ever */
    int admitted;                                       /* and now */
    double requests[PROTO_OP_COUNT + 1][OUTCOME_COUNT]; /* the last row is for unknown operations */
    uv_timer_t heartbeat;
    reclaimer_t reclaimer;
} network_t;

typedef struct connection {
    wire_t wire;
    network_t *network;
    struct connection *next;
    uint64_t number;
    uint64_t user, process; /* over tcp: the daemon's owner, and the peer's host */
    share_t *share;         /* NULL for a stranger */
    double since;           /* the time of its last message; for a stranger, of its arrival */

    buffer_t body;
    double uploading_since;     /* 0 unless an upload is under way */
    const proto_error *dropped; /* why the last one is not, if the daemon ended it */

    /* Of a request that is told "busy" and sent again: */
    double first_tried, refused_at; /* the latter 0 after any other reply */
    size_t wanted;                  /* for its body */

    struct request *request; /* that is still being worked on */
    bool waiting;            /* a message has not been answered */
    uint32_t waiting_id;
    cJSON *reply;          /* a header that has not been sent */
    size_t unsent, ending; /* the part of the body that has not */
} connection_t;

static inline bool connection_is_idle(const connection_t *connection)
{
    return connection->uploading_since == 0 && !connection->request && !connection->reply &&
           !connection->waiting && !wire_is_writing(&connection->wire);
}

/* The header of a reply that refuses; NULL if memory ran out. */
cJSON *refusal_create(const proto_error *error);

/* Answers any message, and takes over the header. */
void connection_send(connection_t *connection, uint32_t id, cJSON *header, uv_buf_t payload);

/* Answers the message that is waiting. */
void connection_answer(connection_t *connection, cJSON *header);

/* Sends the next message of the reply, if there is one and the client is waiting for it. */
void connection_deliver(connection_t *connection);

#endif
