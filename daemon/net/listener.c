#include "net/listener.h"

#include "log.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { PROBE_INTERVAL_MS = 1000 };

static bool take_lock(listener *L, proto_error *error)
{
    snprintf(L->lock_path, sizeof L->lock_path, "%s.lock", proto_address_path(&L->address));
    for (;;) {
        L->lock = open(L->lock_path, O_RDWR | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0600);
        if (L->lock < 0) {
            return proto_fail(error, PROTO_INVALID, "cannot create %s: %s", L->lock_path,
                              strerror(errno));
        }
        if (flock(L->lock, LOCK_EX | LOCK_NB) != 0) {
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
    struct stat status;
    if (fstat(L->lock, &status) == 0 && status.st_size == 0) { /* or it is somebody's file */
        unlink(L->lock_path);
    }
    close(L->lock);
}

/* nng would delete whatever it finds in its way, and so would a rename. */
static bool check_vacant(const char *path, proto_error *error)
{
    struct stat status;
    return lstat(path, &status) != 0 || S_ISSOCK(status.st_mode) ||
           proto_fail(error, PROTO_INVALID, "%s exists and is not a socket", path);
}

static bool listen_at(nng_socket socket, const char *url, proto_error *error)
{
    if (!check_vacant(url + strlen(PROTO_SCHEME), error)) {
        return false;
    }
    nng_listener made = NNG_LISTENER_INITIALIZER;
    int status = nng_listener_create(&made, socket, url);
    status = status ? status : nng_listener_set_int(made, NNG_OPT_IPC_PERMISSIONS, 0600);
    status = status ? status : nng_listener_start(made, 0);
    if (status != 0) {
        nng_listener_close(made);
        return proto_fail(error, PROTO_INVALID, "cannot listen at %s: %s", url,
                          nng_strerror(status));
    }
    return true;
}

/* By way of a second name, so that the path is never missing. */
static bool listen_afresh(const listener *L, proto_error *error)
{
    const char *path = proto_address_path(&L->address);
    char url[sizeof L->address.url + 1];
    snprintf(url, sizeof url, "%s~", L->address.url);
    return check_vacant(path, error) && listen_at(L->socket, url, error) &&
           (rename(url + strlen(PROTO_SCHEME), path) == 0 ||
            proto_fail(error, PROTO_INTERNAL, "cannot replace %s: %s", path, strerror(errno)));
}

static bool is_stopped(const listener *L, int wait_ms)
{
    return poll(&(struct pollfd){.fd = L->stop[0], .events = POLLIN}, 1, wait_ms) > 0;
}

static void watch(void *argument)
{
    const listener *L = argument;
    bool complained = false;
    while (!is_stopped(L, PROBE_INTERVAL_MS)) {
        proto_error error;
        if (listener_probe(proto_address_path(&L->address), L->stop[0]) || is_stopped(L, 0)) {
            complained = false;
        } else if (listen_afresh(L, &error)) {
            log_warning("the socket had stopped answering, and has been replaced");
        } else if (!complained) {
            log_error("new clients cannot reach the daemon: %s", error.message);
            complained = true;
        }
    }
}

bool listener_open(listener *L, nng_socket socket, const proto_address *address, proto_error *error)
{
    *L = (listener){.address = *address, .socket = socket};
    if (!take_lock(L, error)) {
        return false;
    }
    bool ok = listen_at(socket, address->url, error);
    if (ok && (pipe2(L->stop, O_CLOEXEC) != 0 || uv_thread_create(&L->watchdog, watch, L) != 0)) {
        ok = proto_fail(error, PROTO_INTERNAL, "cannot start the watchdog");
    }
    if (!ok) {
        listener_unlock(L);
    }
    return ok;
}

void listener_withdraw(listener *L)
{
    close(L->stop[1]);
    uv_thread_join(&L->watchdog);
    close(L->stop[0]);
    if (check_vacant(proto_address_path(&L->address), &(proto_error){0})) {
        unlink(proto_address_path(&L->address));
    }
}
