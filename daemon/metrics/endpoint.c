#include "metrics/endpoint.h"

#include "base/log.h"
#include "base/process.h"
#include "server.h"

enum { MOST_SCRAPES = 16, REQUEST_MAX = 8192 };

static const double PATIENCE_SECONDS = 5;

typedef struct scrape {
    uv_tcp_t socket;
    struct scrape *next;
    endpoint *endpoint;
    double since;
    char request[REQUEST_MAX + 1];
    size_t length;
    char head[160];
    char *body;
    uv_write_t writing;
} scrape;

static void closed(uv_handle_t *socket)
{
    scrape *C = OWNER_OF(socket, scrape, socket);
    free(C->body);
    free(C);
}

static void hang_up(scrape *C)
{
    if (!uv_is_closing((uv_handle_t *)&C->socket)) {
        scrape **link = &C->endpoint->scrapes;
        while (*link != C) {
            link = &(*link)->next;
        }
        *link = C->next;
        uv_close((uv_handle_t *)&C->socket, closed);
    }
}

static void written(uv_write_t *writing, int status)
{
    (void)status;
    hang_up(OWNER_OF(writing, scrape, writing));
}

static bool render(scrape *C, size_t *bytes)
{
    cJSON *report = metrics_report(C->endpoint->server);
    FILE *out = report ? open_memstream(&C->body, bytes) : NULL;
    if (out) {
        metrics_print(out, report);
    }
    cJSON_Delete(report);
    bool spoilt = !out || ferror(out);
    return out && fclose(out) == 0 && !spoilt;
}

static void answer(scrape *C)
{
    static const char WANTED[] = "GET /metrics";
    char after = C->request[sizeof WANTED - 1];
    bool found =
        strncmp(C->request, WANTED, sizeof WANTED - 1) == 0 && (after == ' ' || after == '?');
    size_t bytes = 0;
    bool ok = found && render(C, &bytes);
    int length =
        snprintf(C->head, sizeof C->head,
                 "HTTP/1.1 %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
                 "Content-Length: %zu\r\nConnection: close\r\n\r\n",
                 ok      ? "200 OK"
                 : found ? "503 Service Unavailable"
                         : "404 Not Found",
                 ok ? bytes : 0);
    uv_buf_t parts[] = {{C->head, length}, {C->body, bytes}};
    if (uv_write(&C->writing, (uv_stream_t *)&C->socket, parts, ok ? 2 : 1, written) != 0) {
        hang_up(C);
    }
}

static void offer_room(uv_handle_t *socket, size_t suggested, uv_buf_t *room)
{
    (void)suggested;
    scrape *C = OWNER_OF(socket, scrape, socket);
    *room = (uv_buf_t){C->request + C->length, REQUEST_MAX - C->length};
}

/* A request that fills the buffer ends as UV_ENOBUFS. */
static void received(uv_stream_t *socket, ssize_t bytes, const uv_buf_t *room)
{
    (void)room;
    scrape *C = OWNER_OF(socket, scrape, socket);
    if (bytes < 0) {
        hang_up(C);
        return;
    }
    C->length += bytes;
    if (strstr(C->request, "\r\n\r\n") || strstr(C->request, "\n\n")) {
        uv_read_stop(socket);
        answer(C);
    }
}

static void accept_scrape(uv_stream_t *listening, int status)
{
    endpoint *E = OWNER_OF(listening, endpoint, listener);
    scrape *C = status == 0 ? calloc(1, sizeof *C) : NULL;
    E->stalled = status == 0 && !C;
    if (!C || uv_tcp_init(listening->loop, &C->socket) != 0) {
        free(C);
        return;
    }
    int count = 0;
    scrape **end = &E->scrapes;
    for (; *end; end = &(*end)->next) {
        count++;
    }
    *end = C;
    C->endpoint = E;
    C->since = process_seconds();
    if (count >= MOST_SCRAPES) {
        hang_up(E->scrapes);
    }
    uv_stream_t *socket = (uv_stream_t *)&C->socket;
    if (uv_accept(listening, socket) != 0 || uv_read_start(socket, offer_room, received) != 0) {
        hang_up(C);
    }
}

bool endpoint_open(endpoint *E, server *owner, proto_error *error)
{
    int port = owner->settings.metrics_port;
    *E = (endpoint){.server = owner};
    if (port < 0) {
        return true;
    }
    struct sockaddr_in address;
    struct sockaddr *generic = (struct sockaddr *)&address;
    int status = uv_ip4_addr("127.0.0.1", port, &address);
    status = status ? status : uv_tcp_init(&owner->loop, &E->listener);
    status = status ? status : uv_tcp_bind(&E->listener, generic, 0);
    status = status ? status : uv_listen((uv_stream_t *)&E->listener, MOST_SCRAPES, accept_scrape);
    status = status ? status : uv_tcp_getsockname(&E->listener, generic, &(int){sizeof address});
    if (status != 0) {
        return proto_fail(error, PROTO_INVALID, "cannot serve metrics at port %d: %s", port,
                          uv_strerror(status));
    }
    log_info("metrics are at http://127.0.0.1:%u/metrics", ntohs(address.sin_port));
    return true;
}

void endpoint_tend(endpoint *E)
{
    while (E->scrapes && process_seconds() - E->scrapes->since > PATIENCE_SECONDS) {
        hang_up(E->scrapes);
    }
    if (E->stalled) {
        accept_scrape((uv_stream_t *)&E->listener, 0);
    }
}

void endpoint_close(endpoint *E)
{
    while (E->scrapes) {
        hang_up(E->scrapes);
    }
}
