#include "systems/method.h"

#include <tricg.h>

_Static_assert((int)PROTO_METHOD_DEFLATED == TRICG_METHOD_DEFLATED &&
                   (int)PROTO_METHOD_TRICG == TRICG_METHOD_TRICG &&
                   (int)PROTO_METHOD_DIRECT == TRICG_METHOD_DIRECT &&
                   (int)PROTO_METHOD_AUTO == TRICG_METHOD_AUTO &&
                   (int)PROTO_METHOD_NONE == TRICG_METHOD_DEFAULT,
               "a method has one number");

proto_method method_named(const proto_options *options, proto_method otherwise)
{
    return options->given[PROTO_METHOD] ? (proto_method)options->number[PROTO_METHOD] : otherwise;
}

proto_method method_settle(proto_method own, proto_method of_daemon, const proto_options *learning)
{
    proto_method method = own != PROTO_METHOD_NONE ? own : of_daemon;
    for (int id = PROTO_DEFLATE; id <= PROTO_MAX_CYCLES && method == PROTO_METHOD_NONE; id++) {
        method = learning->given[id] ? PROTO_METHOD_DEFLATED : method;
    }
    return method;
}

bool method_describe(cJSON *reply, proto_method method)
{
    return method == PROTO_METHOD_NONE ||
           cJSON_AddStringToObject(reply, "method", PROTO_OPTIONS[PROTO_METHOD].choices[method]);
}
