#include "net/listener.h"

#include "base/log.h"
#include "base/process.h"
#include "server.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/un.h>
#include <unistd.h>

enum { BACKLOG = 4096 };

static bool take_lock(listener *L, proto_error *error)
{
    snprintf(L->lock_path, sizeof L->lock_path, "%s.lock", proto_address_path(&L->address));
    for (;;) {
        int lock = open(L->lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (lock < 0) {
            return proto_fail(error, PROTO_INVALID, "cannot create %s: %s", L->lock_path,
                              strerror(errno));
        }
        if (!process_lock(lock)) {
            close(lock);
            return proto_fail(error, PROTO_EXISTS, "another tricgd is serving %s", L->address.url);
        }
        struct stat status;
        if (fstat(lock, &status) != 0 || status.st_nlink > 0) {
            L->lock = lock;
            return true;
        }
        close(lock); /* its last holder removed it just now */
    }
}

void listener_unlock(listener *L)
{
    struct stat status;
    if (L->lock >= 0) {
        if (fstat(L->lock, &status) == 0 && status.st_nlink > 0 && status.st_size == 0) {
            unlink(L->lock_path); /* with anything in it, it is somebody's file */
        }
        close(L->lock);
    }
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

static void arrived(uv_stream_t *listening, int status)
{
    listener *L = listening->data;
    L->stalled = status == 0 && !connection_accept(L->server, listening);
}

/* Takes over the socket, which is bound. */
static bool listen_on(listener *L, int bound, proto_error *error)
{
    union uv_any_handle *made = malloc(sizeof *made);
    bool tcp = proto_address_is_tcp(&L->address);
    uv_loop_t *loop = &L->server->loop;
    if (!made || (tcp ? uv_tcp_init(loop, &made->tcp) : uv_pipe_init(loop, &made->pipe, false))) {
        free(made);
        close(bound);
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the socket");
    }
    made->handle.data = L;
    int status = tcp ? uv_tcp_open(&made->tcp, bound) : uv_pipe_open(&made->pipe, bound);
    status = status ? status : uv_listen(&made->stream, BACKLOG, arrived);
    union uv_any_handle *spare = status ? made : L->open;
    if (spare) {
        uv_close(&spare->handle, free_handle);
    }
    L->open = status ? L->open : made;
    return !status || proto_fail(error, PROTO_INVALID, "cannot listen at %s: %s", L->address.url,
                                 uv_strerror(status));
}

static bool refuse_socket(const listener *L, int unusable, const char *deed, proto_error *error)
{
    proto_set_error(error, PROTO_INVALID, "cannot %s %s: %s", deed, L->address.url,
                    strerror(errno));
    if (unusable >= 0) {
        close(unusable);
    }
    return false;
}

/* Only a socket that nobody listens at is removed. */
static bool clear_path(const struct sockaddr_un *local, proto_error *error)
{
    struct stat status;
    if (lstat(local->sun_path, &status) != 0) {
        return true;
    }
    if (!S_ISSOCK(status.st_mode)) {
        return proto_fail(error, PROTO_INVALID, "%s exists and is not a socket", local->sun_path);
    }
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    bool stale = probe >= 0 && connect(probe, (const struct sockaddr *)local, sizeof *local) != 0 &&
                 errno == ECONNREFUSED;
    if (probe >= 0) {
        close(probe);
    }
    return (stale && unlink(local->sun_path) == 0) ||
           proto_fail(error, PROTO_EXISTS, "%s is another program's socket", local->sun_path);
}

/* Nobody can connect before it listens, and by then it has its permissions. */
static bool listen_at_path(listener *L, proto_error *error)
{
    struct sockaddr_un local = {.sun_family = AF_UNIX};
    const char *path = proto_address_path(&L->address);
    gid_t group = L->server->settings.group;
    snprintf(local.sun_path, sizeof local.sun_path, "%s", path);
    if (!clear_path(&local, error)) {
        return false;
    }
    int made = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (made < 0 || bind(made, (const struct sockaddr *)&local, sizeof local) != 0) {
        return refuse_socket(L, made, "listen at", error);
    }
    if (lchown(path, (uid_t)-1, group) != 0 || chmod(path, group == NO_GROUP ? 0600 : 0660) != 0 ||
        lstat(path, &L->bound) != 0) {
        refuse_socket(L, made, "set the group and mode of", error);
        unlink(path);
        return false;
    }
    return listen_on(L, made, error);
}

/* HOST may be a name, an address, [an IPv6 address] or *. */
static bool listen_at_port(listener *L, proto_error *error)
{
    char host[sizeof L->address.url];
    char *port = strrchr(L->address.url, ':') + 1;
    const char *start = L->address.url + strlen(PROTO_TCP_SCHEME);
    int brackets = *start == '[';
    snprintf(host, sizeof host, "%.*s", (int)(port - 1 - start) - 2 * brackets, start + brackets);
    struct addrinfo hints = {.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found;
    int status = getaddrinfo(*host ? host : NULL, port, &hints, &found);
    if (status != 0) {
        return proto_fail(error, PROTO_INVALID, "cannot listen at %s: %s", L->address.url,
                          gai_strerror(status));
    }
    struct sockaddr_in6 bound = {0}; /* both families have their port in one place */
    int made = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    bool ok = made >= 0 &&
              setsockopt(made, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) == 0 &&
              bind(made, found->ai_addr, found->ai_addrlen) == 0 &&
              getsockname(made, (struct sockaddr *)&bound, &(socklen_t){sizeof bound}) == 0;
    ok = ok || refuse_socket(L, made, "listen at", error);
    freeaddrinfo(found);
    snprintf(port, L->address.url + sizeof L->address.url - port, "%u", ntohs(bound.sin6_port));
    return ok && listen_on(L, made, error);
}

bool listener_open(listener *L, server *owner, proto_error *error)
{
    *L = (listener){.server = owner, .address = owner->settings.address, .lock = -1};
    bool ok = proto_address_is_tcp(&L->address) ? listen_at_port(L, error)
                                                : take_lock(L, error) && listen_at_path(L, error);
    if (!ok) {
        listener_unlock(L);
    }
    return ok;
}

static bool holds_path(const listener *L)
{
    struct stat status;
    return lstat(proto_address_path(&L->address), &status) == 0 &&
           status.st_dev == L->bound.st_dev && status.st_ino == L->bound.st_ino;
}

void listener_tend(listener *L)
{
    proto_error error;
    if (L->open && L->stalled) {
        arrived(&L->open->stream, 0);
    }
    if (L->open && L->lock >= 0 && !holds_path(L)) {
        bool replaced = listen_at_path(L, &error);
        if (replaced) {
            log_warning("the socket had been removed, and has been replaced");
        } else if (!L->complained) {
            log_error("new clients cannot reach the daemon: %s", error.message);
        }
        L->complained = !replaced;
    }
}

void listener_withdraw(listener *L)
{
    if (L->lock >= 0 && holds_path(L)) {
        unlink(proto_address_path(&L->address));
    }
    uv_close(&L->open->handle, free_handle);
    L->open = NULL;
}
