/* The blocks of named systems that a handle has updated, which its solves require to be its own. */
#ifndef CLIENT_WRITTEN_H
#define CLIENT_WRITTEN_H

#include "handle.h"
#include "proto/stamp.h"

typedef struct client_written {
    struct client_written *next;
    char name[PROTO_NAME_MAX + 1];
    proto_stamps stamps;
} client_written;

/* The name's record, made if `create`; NULL if there is none, or memory ran out. */
client_written *client_find_written(tricg_client *client, const char *name, bool create);

/* Of that name, or of all for NULL. */
void client_forget_written(tricg_client *client, const char *name);

#endif
