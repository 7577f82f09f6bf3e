/* Which method a load or a solve goes by. */
#ifndef DAEMON_METHOD_H
#define DAEMON_METHOD_H

#include "proto/option.h"

/* The one that the options name, or else `otherwise`. */
proto_method method_named(const proto_options *options, proto_method otherwise);

/* The first of the two that is named. If neither is, any learning option names `deflated`. */
proto_method method_settle(proto_method own, proto_method of_daemon, const proto_options *learning);

/* Adds "method", unless there is none. */
bool method_describe(cJSON *reply, proto_method method);

/* It cannot do without the factors of M and N, and never uses one of K. */
static inline bool method_only_iterates(proto_method method)
{
    return method == PROTO_METHOD_DEFLATED || method == PROTO_METHOD_TRICG;
}

/* It leaves M and N unfactored until a solve needs them. */
static inline bool method_defers_factoring(proto_method method)
{
    return method == PROTO_METHOD_DIRECT || method == PROTO_METHOD_AUTO;
}

#endif
