#include "net/listener.h"

#include "base/log.h"
#include "base/process.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/un.h>
#include <unistd.h>

enum { BACKLOG = 4096 };

bool listener_lock(listener_t *listener, proto_error *error)
{
    listener->address = listener->settings->address;
    listener->lock = -1;
    if (proto_address_is_tcp(&listener->address)) {
        return true;
    }
    snprintf(listener->lock_path, sizeof listener->lock_path, "%s.lock",
             proto_address_path(&listener->address));
    for (;;) {
        int lock = open(listener->lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (lock < 0) {
            return proto_fail(error, PROTO_INVALID, "cannot create %s: %s", listener->lock_path,
                              strerror(errno));
        }
        if (!process_lock(lock, listener->address.url)) {
            close(lock);
            return proto_fail(error, PROTO_EXISTS, "another tricgd is serving %s",
                              listener->address.url);
        }
        struct stat status;
        if (fstat(lock, &status) != 0 || status.st_nlink > 0) {
            listener->lock = lock;
            return true;
        }
        close(lock); /* its last holder removed it just now */
    }
}

void listener_unlock(listener_t *listener)
{
    struct stat status;
    if (listener->lock >= 0) {
        if (fstat(listener->lock, &status) == 0 && status.st_nlink > 0 && status.st_size == 0) {
            unlink(listener->lock_path); /* with anything in it, it is somebody's file */
        }
        close(listener->lock);
    }
}

static void free_handle(uv_handle_t *handle)
{
    free(handle);
}

static void arrived(uv_stream_t *listening, int status)
{
    listener_t *listener = listening->data;
    for (int i = 0; i < LISTENER_SOCKETS; i++) {
        if (listener->open[i] && &listener->open[i]->stream == listening) {
            listener->stalled[i] = status == 0 && !listener->accept(listener->context, listening);
        }
    }
}

/* Takes over the socket, which is bound. */
static bool listen_on(listener_t *listener, int index, int bound, proto_error *error)
{
    union uv_any_handle *made = malloc(sizeof *made);
    bool tcp = proto_address_is_tcp(&listener->address);
    uv_loop_t *loop = listener->loop;
    if (!made || (tcp ? uv_tcp_init(loop, &made->tcp) : uv_pipe_init(loop, &made->pipe, false))) {
        free(made);
        close(bound);
        return proto_fail(error, PROTO_NO_MEMORY, "out of memory for the socket");
    }
    made->handle.data = listener;
    int status = tcp ? uv_tcp_open(&made->tcp, bound) : uv_pipe_open(&made->pipe, bound);
    status = status ? status : uv_listen(&made->stream, BACKLOG, arrived);
    union uv_any_handle *spare = status ? made : listener->open[index];
    if (spare) {
        uv_close(&spare->handle, free_handle);
    }
    listener->open[index] = status ? listener->open[index] : made;
    return !status || proto_fail(error, PROTO_INVALID, "cannot listen at %s: %s",
                                 listener->address.url, uv_strerror(status));
}

static bool refuse_socket(const listener_t *listener, int unusable, const char *deed,
                          proto_error *error)
{
    proto_set_error(error, PROTO_INVALID, "cannot %s %s: %s", deed, listener->address.url,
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
static bool listen_at_path(listener_t *listener, proto_error *error)
{
    struct sockaddr_un local = {.sun_family = AF_UNIX};
    const char *path = proto_address_path(&listener->address);
    gid_t group = listener->settings->group;
    snprintf(local.sun_path, sizeof local.sun_path, "%s", path);
    if (!clear_path(&local, error)) {
        return false;
    }
    int made = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (made < 0 || bind(made, (const struct sockaddr *)&local, sizeof local) != 0) {
        return refuse_socket(listener, made, "listen at", error);
    }
    if (lchown(path, (uid_t)-1, group) != 0 || chmod(path, group == NO_GROUP ? 0600 : 0660) != 0 ||
        lstat(path, &listener->bound) != 0) {
        refuse_socket(listener, made, "set the group and mode of", error);
        unlink(path);
        return false;
    }
    return listen_on(listener, 0, made, error);
}

/* The socket, or -1. `port` is in the network's order, and if it is 0 gets the one that was free.
 */
static int bind_port(const struct addrinfo *address, in_port_t *port)
{
    struct sockaddr_in6 local = {0}; /* both families have their port in one place */
    memcpy(&local, address->ai_addr, address->ai_addrlen);
    local.sin6_port = *port ? *port : local.sin6_port;
    int made = socket(address->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (made < 0 || setsockopt(made, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int)) != 0 ||
        (address->ai_family == AF_INET6 && *port &&
         setsockopt(made, IPPROTO_IPV6, IPV6_V6ONLY, &(int){1}, sizeof(int)) != 0) ||
        bind(made, (struct sockaddr *)&local, address->ai_addrlen) != 0 ||
        getsockname(made, (struct sockaddr *)&local, &(socklen_t){sizeof local}) != 0) {
        int failure = errno;
        close(made);
        errno = failure;
        return -1;
    }
    *port = local.sin6_port;
    return made;
}

/* HOST may be a name, an address, [an IPv6 address] or *. A client may dial any address of a name,
 * so all that this machine has are served. */
static bool listen_at_port(listener_t *listener, proto_error *error)
{
    char host[sizeof listener->address.url];
    char *port = strrchr(listener->address.url, ':') + 1;
    const char *start = listener->address.url + strlen(PROTO_TCP_SCHEME);
    int brackets = *start == '[';
    snprintf(host, sizeof host, "%.*s", (int)(port - 1 - start) - 2 * brackets, start + brackets);
    struct addrinfo hints = {.ai_flags = AI_PASSIVE, .ai_socktype = SOCK_STREAM};
    struct addrinfo *found;
    int status = getaddrinfo(*host ? host : NULL, port, &hints, &found);
    if (status != 0) {
        return proto_fail(error, PROTO_INVALID, "cannot listen at %s: %s", listener->address.url,
                          gai_strerror(status));
    }
    in_port_t bound = 0;
    int count = 0;
    bool ok = true;
    for (struct addrinfo *each = found; ok && each && count < LISTENER_SOCKETS;
         each = each->ai_next) {
        int made = bind_port(each, &bound);
        if (made >= 0) {
            ok = listen_on(listener, count++, made, error);
        } else if (count == 0 && (!each->ai_next || errno == EADDRINUSE)) {
            ok = refuse_socket(listener, -1, "listen at", error);
        }
    }
    freeaddrinfo(found);
    snprintf(port, listener->address.url + sizeof listener->address.url - port, "%u", ntohs(bound));
    return ok;
}

bool listener_open(listener_t *listener, proto_error *error)
{
    return proto_address_is_tcp(&listener->address) ? listen_at_port(listener, error)
                                                    : listen_at_path(listener, error);
}

static bool holds_path(const listener_t *listener)
{
    struct stat status;
    return lstat(proto_address_path(&listener->address), &status) == 0 &&
           status.st_dev == listener->bound.st_dev && status.st_ino == listener->bound.st_ino;
}

void listener_tend(listener_t *listener)
{
    proto_error error;
    for (int i = 0; i < LISTENER_SOCKETS && listener->open[i]; i++) {
        if (listener->stalled[i]) {
            arrived(&listener->open[i]->stream, 0);
        }
    }
    if (listener->open[0] && listener->lock >= 0 && !holds_path(listener)) {
        bool replaced = listen_at_path(listener, &error);
        if (replaced) {
            log_warning("the socket had been removed, and has been replaced");
        } else if (!listener->complained) {
            log_error("new clients cannot reach the daemon: %s", error.message);
        }
        listener->complained = !replaced;
    }
}

void listener_withdraw(listener_t *listener)
{
    if (listener->lock >= 0 && holds_path(listener)) {
        unlink(proto_address_path(&listener->address));
    }
    for (int i = 0; i < LISTENER_SOCKETS && listener->open[i]; i++) {
        uv_close(&listener->open[i]->handle, free_handle);
        listener->open[i] = NULL;
    }
}
