#include "metrics/endpoint.h"

#include "base/counted.h"
#include "base/log.h"
#include "base/process.h"
#include "metrics/prometheus.h"

#include <string.h>

enum { MOST_SCRAPES = 16, REQUEST_MAX = 8192 };

static const double PATIENCE_SECONDS = 5;

typedef struct scrape {
    uv_tcp_t socket;
    struct scrape *next;
    endpoint_t *endpoint;
    double since;
    char request[REQUEST_MAX + 1];
    size_t length;
    char head[160];
    char *body;
    uv_write_t writing;
} scrape_t;

static void closed(uv_handle_t *socket)
{
    scrape_t *scrape = OWNER_OF(socket, scrape_t, socket);
    free(scrape->body);
    free(scrape);
}

static void hang_up(scrape_t *scrape)
{
    if (!uv_is_closing((uv_handle_t *)&scrape->socket)) {
        scrape_t **link = &scrape->endpoint->scrapes;
        while (*link != scrape) {
            link = &(*link)->next;
        }
        *link = scrape->next;
        uv_close((uv_handle_t *)&scrape->socket, closed);
    }
}

static void written(uv_write_t *writing, int status)
{
    (void)status;
    hang_up(OWNER_OF(writing, scrape_t, writing));
}

static bool render(scrape_t *scrape, size_t *bytes)
{
    cJSON *report = scrape->endpoint->report(scrape->endpoint->context);
    FILE *out = report ? open_memstream(&scrape->body, bytes) : NULL;
    if (out) {
        prometheus_print(out, report);
    }
    cJSON_Delete(report);
    bool spoilt = !out || ferror(out);
    return out && fclose(out) == 0 && !spoilt;
}

static void answer(scrape_t *scrape)
{
    static const char WANTED[] = "GET /metrics";
    char after = scrape->request[sizeof WANTED - 1];
    bool found =
        strncmp(scrape->request, WANTED, sizeof WANTED - 1) == 0 && (after == ' ' || after == '?');
    size_t bytes = 0;
    bool ok = found && render(scrape, &bytes);
    int length =
        snprintf(scrape->head, sizeof scrape->head,
                 "HTTP/1.1 %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\n"
                 "Content-Length: %zu\r\nConnection: close\r\n\r\n",
                 ok      ? "200 OK"
                 : found ? "503 Service Unavailable"
                         : "404 Not Found",
                 ok ? bytes : 0);
    uv_buf_t parts[] = {{scrape->head, length}, {scrape->body, bytes}};
    if (uv_write(&scrape->writing, (uv_stream_t *)&scrape->socket, parts, ok ? 2 : 1, written) !=
        0) {
        hang_up(scrape);
    }
}

static void give_buffer(uv_handle_t *socket, size_t suggested, uv_buf_t *room)
{
    (void)suggested;
    scrape_t *scrape = OWNER_OF(socket, scrape_t, socket);
    *room = (uv_buf_t){scrape->request + scrape->length, REQUEST_MAX - scrape->length};
}

/* A request that fills the buffer ends as UV_ENOBUFS. */
static void received(uv_stream_t *socket, ssize_t bytes, const uv_buf_t *room)
{
    (void)room;
    scrape_t *scrape = OWNER_OF(socket, scrape_t, socket);
    if (bytes < 0) {
        hang_up(scrape);
        return;
    }
    scrape->length += bytes;
    if (strstr(scrape->request, "\r\n\r\n") || strstr(scrape->request, "\n\n")) {
        uv_read_stop(socket);
        answer(scrape);
    }
}

static void accept_scrape(uv_stream_t *listening, int status)
{
    endpoint_t *endpoint = OWNER_OF(listening, endpoint_t, listener);
    scrape_t *scrape = status == 0 ? calloc(1, sizeof *scrape) : NULL;
    endpoint->stalled = status == 0 && !scrape;
    if (!scrape || uv_tcp_init(listening->loop, &scrape->socket) != 0) {
        free(scrape);
        return;
    }
    int count = 0;
    scrape_t **end = &endpoint->scrapes;
    for (; *end; end = &(*end)->next) {
        count++;
    }
    *end = scrape;
    scrape->endpoint = endpoint;
    scrape->since = process_seconds();
    if (count >= MOST_SCRAPES) {
        hang_up(endpoint->scrapes);
    }
    uv_stream_t *socket = (uv_stream_t *)&scrape->socket;
    if (uv_accept(listening, socket) != 0 || uv_read_start(socket, give_buffer, received) != 0) {
        hang_up(scrape);
    }
}

bool endpoint_open(endpoint_t *endpoint, uv_loop_t *loop, int port, proto_error *error)
{
    if (port < 0) {
        return true;
    }
    struct sockaddr_in address;
    struct sockaddr *generic = (struct sockaddr *)&address;
    int status = uv_ip4_addr("127.0.0.1", port, &address);
    status = status ? status : uv_tcp_init(loop, &endpoint->listener);
    status = status ? status : uv_tcp_bind(&endpoint->listener, generic, 0);
    status = status ? status
                    : uv_listen((uv_stream_t *)&endpoint->listener, MOST_SCRAPES, accept_scrape);
    status =
        status ? status : uv_tcp_getsockname(&endpoint->listener, generic, &(int){sizeof address});
    if (status != 0) {
        return proto_fail(error, PROTO_INVALID, "cannot serve metrics at port %d: %s", port,
                          uv_strerror(status));
    }
    log_info("metrics are at http://127.0.0.1:%u/metrics", ntohs(address.sin_port));
    return true;
}

void endpoint_tend(endpoint_t *endpoint)
{
    while (endpoint->scrapes && process_seconds() - endpoint->scrapes->since > PATIENCE_SECONDS) {
        hang_up(endpoint->scrapes);
    }
    if (endpoint->stalled) {
        accept_scrape((uv_stream_t *)&endpoint->listener, 0);
    }
}

void endpoint_close(endpoint_t *endpoint)
{
    while (endpoint->scrapes) {
        hang_up(endpoint->scrapes);
    }
}
