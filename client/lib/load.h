/* Sending matrices. */
#ifndef CLIENT_LOAD_H
#define CLIENT_LOAD_H

#include "handle.h"

/* Loads or updates from A, M, N, K and W, of which any may be NULL. */
tricg_client_code client_send_matrices(tricg_client *client, proto_op op, const char *name,
                                       const tricg_client_matrix *const given[PROTO_BLOCK_COUNT]);

#endif
