/* Giving a system its matrices. A crowd that brings the same ones has them factored once. */
#ifndef DAEMON_LOAD_H
#define DAEMON_LOAD_H

#include "ops/service.h"

bool op_load(service_t *service, request_t *request, proto_error *error);
bool op_update(service_t *service, request_t *request, const entry_t *entry, proto_error *error);

#endif
