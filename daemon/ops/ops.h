/* The operations. Each handler runs on the loop, and sees to it that its request is ended. */
#ifndef DAEMON_OPS_H
#define DAEMON_OPS_H

#include "net/connection.h"
#include "state/registry.h"
#include "work/scheduler.h"

void ops_handle(request *R, proto_op op);

/* These return false, with the request untouched, to refuse it. */
bool op_load(request *R, proto_error *error);
bool op_solve(request *R, entry *E, proto_error *error);
bool op_svd(request *R, entry *E, proto_error *error);

/* A slice of some system's unfinished learning, or NULL. With `overdue`, only one that has earned
 * the right to go before the queue. */
work *learning_claim(struct server *owner, bool overdue);

/* `tree` if it was built completely; otherwise NULL, and it is deleted. */
cJSON *ops_complete(cJSON *tree, bool built);

void ops_translate(proto_error *error, const tricg_error *cause);

#endif
