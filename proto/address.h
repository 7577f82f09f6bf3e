/* Where the daemon listens: the given URL, else TRICG_URL, else the user's private socket. */
#ifndef PROTO_ADDRESS_H
#define PROTO_ADDRESS_H

#include "proto/error.h"

#include <string.h>

#define PROTO_SCHEME "ipc://"
#define PROTO_TCP_SCHEME "tcp://"

enum { PROTO_PATH_MAX = 107 }; /* a socket's limit */

typedef struct proto_address {
    char url[sizeof PROTO_SCHEME + PROTO_PATH_MAX];
    bool is_default;
} proto_address;

static inline bool proto_address_is_tcp(const proto_address *address)
{
    return strncmp(address->url, PROTO_TCP_SCHEME, sizeof PROTO_TCP_SCHEME - 1) == 0;
}

static inline const char *proto_address_path(const proto_address *address)
{
    return address->url + sizeof PROTO_SCHEME - 1;
}

/* The default socket's folder must be the user's alone; `create` makes it if it is missing. */
bool proto_address_resolve(proto_address *address, const char *url, bool create,
                           proto_error *error);

/* Checks that again, since the folder may have been made in the meantime. */
bool proto_address_check(const proto_address *address, proto_error *error);

#endif
