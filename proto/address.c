#include "proto/address.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool set_path(proto_address *address, const char *start, const char *end, proto_error *error)
{
    if (snprintf(address->url, sizeof address->url, PROTO_SCHEME "%s%s", start, end) >=
        (int)sizeof address->url) {
        return proto_fail(error, PROTO_INVALID, "a socket's path is limited to %d bytes: %s%s",
                          PROTO_PATH_MAX, start, end);
    }
    return true;
}

static bool resolve_default(proto_address *address, bool create, proto_error *error)
{
    /* Batch jobs often inherit the variable from a login whose folder is not on their node. */
    const char *runtime = getenv("XDG_RUNTIME_DIR");
    char folder[PATH_MAX];
    struct stat status;
    if (runtime && runtime[0] == '/' && stat(runtime, &status) == 0 && status.st_uid == geteuid()) {
        snprintf(folder, sizeof folder, "%s/tricg", runtime);
    } else {
        snprintf(folder, sizeof folder, "/tmp/tricg-%u", geteuid());
    }
    if (create && mkdir(folder, 0700) != 0 && errno != EEXIST) {
        return proto_fail(error, PROTO_INVALID, "cannot create %s: %s", folder, strerror(errno));
    }
    address->is_default = true;
    return set_path(address, folder, "/tricgd.sock", error) && proto_address_check(address, error);
}

bool proto_address_check(const proto_address *address, proto_error *error)
{
    if (!address->is_default) {
        return true;
    }
    const char *path = proto_address_path(address);
    char folder[sizeof address->url];
    struct stat status;
    snprintf(folder, sizeof folder, "%.*s", (int)(strrchr(path, '/') - path), path);
    return lstat(folder, &status) != 0 ||
           (S_ISDIR(status.st_mode) && status.st_uid == geteuid() && !(status.st_mode & 077)) ||
           proto_fail(error, PROTO_INVALID,
                      "%s must be a folder that only you can enter; or set TRICG_URL", folder);
}

static bool set_host(proto_address *address, const char *url, proto_error *error)
{
    const char *port = strrchr(url, ':') + 1;
    size_t digits = strspn(port, "0123456789");
    if (digits == 0 || port[digits] || strtol(port, NULL, 10) > 65535 ||
        snprintf(address->url, sizeof address->url, "%s", url) >= (int)sizeof address->url) {
        return proto_fail(
            error, PROTO_INVALID,
            "the address must have the form tcp://HOST:PORT, in at most %zu bytes, not \"%s\"",
            sizeof address->url - 1, url);
    }
    return true;
}

bool proto_address_resolve(proto_address *address, const char *url, bool create, proto_error *error)
{
    address->is_default = false;
    if (!url) {
        url = getenv("TRICG_URL");
        if (!url || !*url) {
            return resolve_default(address, create, error);
        }
    }
    if (strncmp(url, PROTO_TCP_SCHEME, sizeof PROTO_TCP_SCHEME - 1) == 0) {
        return set_host(address, url, error);
    }
    size_t scheme = sizeof PROTO_SCHEME - 1;
    if (strncmp(url, PROTO_SCHEME, scheme) != 0 || !url[scheme]) {
        return proto_fail(
            error, PROTO_INVALID,
            "the address must have the form ipc:///path/to/socket or tcp://HOST:PORT, not \"%s\"",
            url);
    }
    return set_path(address, url + scheme, "", error);
}
