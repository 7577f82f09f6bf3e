#include "net/listener.h"

#include "log.h"
#include "process.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

typedef struct retired {
    struct retired *next;
    nng_listener listener;
    double since;
} retired;

static const double LINGER_SECONDS = 2; /* for connections that the loop has yet to hear of */

static bool take_lock(listener *L, proto_error *error)
{
    snprintf(L->lock_path, sizeof L->lock_path, "%s.lock", proto_address_path(&L->address));
    for (;;) {
        L->lock = open(L->lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (L->lock < 0) {
            return proto_fail(error, PROTO_INVALID, "cannot create %s: %s", L->lock_path,
                              strerror(errno));
        }
        if (!process_lock(L->lock)) {
            close(L->lock);
            return proto_fail(error, PROTO_EXISTS, "another tricgd is serving %s", L->address.url);
        }
        struct stat status;
        if (fstat(L->lock, &status) != 0 || status.st_nlink > 0) {
            return true;
        }
        close(L->lock); /* its last holder removed it just now */
    }
}

void listener_unlock(listener *L)
{
    for (retired *next; L->retired; L->retired = next) {
        next = L->retired->next;
        free(L->retired);
    }
    struct stat status;
    if (L->lock >= 0) {
        if (fstat(L->lock, &status) == 0 && status.st_size == 0) { /* or it is somebody's file */
            unlink(L->lock_path);
        }
        close(L->lock);
    }
}

/* nng would delete whatever it finds in its way, and so would a rename. */
static bool check_vacant(const char *path, proto_error *error)
{
    struct stat status;
    return lstat(path, &status) != 0 || S_ISSOCK(status.st_mode) ||
           proto_fail(error, PROTO_INVALID, "%s exists and is not a socket", path);
}

static bool start(const listener *L, const char *url, nng_listener *made, proto_error *error)
{
    *made = (nng_listener)NNG_LISTENER_INITIALIZER;
    int status = nng_listener_create(made, L->socket, url);
    if (status == 0) {
        status = L->lock < 0 ? nng_listener_set_bool(*made, NNG_OPT_TCP_KEEPALIVE, true)
                             : nng_listener_set_int(*made, NNG_OPT_IPC_PERMISSIONS, 0600);
    }
    status = status ? status : nng_listener_start(*made, 0);
    if (status != 0) {
        nng_listener_close(*made);
        return proto_fail(error, PROTO_INVALID, "cannot listen at %s: %s", L->address.url,
                          nng_strerror(status));
    }
    return true;
}

static bool open_to_group(const char *path, gid_t group, proto_error *error)
{
    return group == NO_GROUP || (lchown(path, (uid_t)-1, group) == 0 && chmod(path, 0660) == 0) ||
           proto_fail(error, PROTO_INVALID, "cannot give the socket to group %u: %s", group,
                      strerror(errno));
}

/* By way of a second name: the path is then never missing or open to the wrong users, and closing a
 * listener, which unlinks its name, leaves the path alone. */
static bool listen_at_path(const listener *L, nng_listener *made, proto_error *error)
{
    const char *path = proto_address_path(&L->address);
    char url[sizeof L->address.url + 1];
    snprintf(url, sizeof url, "%s~", L->address.url);
    const char *second = url + strlen(PROTO_SCHEME);
    if (!check_vacant(path, error) || !check_vacant(second, error) || !start(L, url, made, error)) {
        return false;
    }
    bool ok = open_to_group(second, L->group, error) &&
              (rename(second, path) == 0 ||
               proto_fail(error, PROTO_INTERNAL, "cannot replace %s: %s", path, strerror(errno)));
    if (!ok) {
        nng_listener_close(*made);
    }
    return ok;
}

static void locate_path(listener *L)
{
    struct sockaddr_un *local = (struct sockaddr_un *)&L->probed.address;
    local->sun_family = AF_UNIX;
    snprintf(local->sun_path, sizeof local->sun_path, "%s", proto_address_path(&L->address));
    L->probed.length = sizeof *local;
}

/* The wildcard address, as a destination, is this machine. */
static void locate_port(listener *L)
{
    nng_sockaddr bound = {0};
    nng_listener_get_addr(L->current, NNG_OPT_LOCADDR, &bound);
    if (bound.s_family == NNG_AF_INET6) {
        struct sockaddr_in6 *six = (struct sockaddr_in6 *)&L->probed.address;
        *six = (struct sockaddr_in6){.sin6_family = AF_INET6, .sin6_port = bound.s_in6.sa_port};
        memcpy(&six->sin6_addr, bound.s_in6.sa_addr, sizeof six->sin6_addr);
        L->probed.length = sizeof *six;
    } else {
        *(struct sockaddr_in *)&L->probed.address =
            (struct sockaddr_in){.sin_family = AF_INET,
                                 .sin_port = bound.s_in.sa_port,
                                 .sin_addr = {bound.s_in.sa_addr}};
        L->probed.length = sizeof(struct sockaddr_in);
    }
    char *port = strrchr(L->address.url, ':') + 1;
    snprintf(port, L->address.url + sizeof L->address.url - port, "%u", ntohs(bound.s_in.sa_port));
}

bool listener_open(listener *L, nng_socket socket, const settings *given, proto_error *error)
{
    *L = (listener){.address = given->address, .group = given->group, .socket = socket, .lock = -1};
    bool ok;
    if (proto_address_is_tcp(&L->address)) {
        ok = start(L, L->address.url, &L->current, error);
        locate_port(L);
    } else if (take_lock(L, error)) {
        ok = listen_at_path(L, &L->current, error);
        locate_path(L);
    } else {
        return false;
    }
    if (ok && (pipe2(L->stop, O_CLOEXEC) != 0 ||
               uv_thread_create(&L->watchdog, listener_watch, L) != 0)) {
        ok = proto_fail(error, PROTO_INTERNAL, "cannot start the watchdog");
    }
    if (!ok) {
        listener_unlock(L);
    }
    return ok;
}

static bool replace(listener *L, proto_error *error)
{
    if (L->lock < 0) {
        nng_listener_close(L->current);
        return start(L, L->address.url, &L->current, error);
    }
    nng_listener made;
    if (!listen_at_path(L, &made, error)) {
        return false;
    }
    retired *old = malloc(sizeof *old);
    if (old) {
        *old = (retired){L->retired, L->current, process_seconds()};
        L->retired = old;
    }
    L->current = made;
    return true;
}

static bool is_needed(const retired *old, const connection *C)
{
    while (C && C->listener != nng_listener_id(old->listener)) {
        C = C->next;
    }
    return C || process_seconds() - old->since < LINGER_SECONDS;
}

void listener_tend(listener *L, const connection *connections)
{
    proto_error error;
    if (!L->withdrawn && atomic_load(&L->deaf)) {
        bool replaced = replace(L, &error);
        if (replaced) {
            log_warning("the socket had stopped answering, and has been replaced");
        } else if (!L->complained) {
            log_error("new clients cannot reach the daemon: %s", error.message);
        }
        L->complained = !replaced;
        atomic_store(&L->deaf, false);
    }
    for (retired **link = &L->retired; *link;) {
        retired *old = *link;
        if (is_needed(old, connections)) {
            link = &old->next;
        } else {
            *link = old->next;
            nng_listener_close(old->listener);
            free(old);
        }
    }
}

void listener_withdraw(listener *L)
{
    L->withdrawn = true;
    close(L->stop[1]);
    uv_thread_join(&L->watchdog);
    close(L->stop[0]);
    if (L->lock >= 0 && check_vacant(proto_address_path(&L->address), &(proto_error){0})) {
        unlink(proto_address_path(&L->address));
    }
}
