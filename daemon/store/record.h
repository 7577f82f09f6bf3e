/* What the headers of the state files say. */
#ifndef DAEMON_RECORD_H
#define DAEMON_RECORD_H

#include "proto/option.h"
#include "proto/stamp.h"

enum { LABEL_DIGITS = PROTO_STAMP_DIGITS };

/* Both are random and hexadecimal, so no text of a client's reaches a path. */
typedef struct label {
    char file[LABEL_DIGITS + 1];  /* the stem of a name's two files */
    char stamp[LABEL_DIGITS + 1]; /* new with every load; a subspace is valid for just one */
} label_t;

/* Keeps the stem of `previous`, unless that is NULL. */
label_t label_create(const label_t *previous);

typedef struct record {
    char name[PROTO_NAME_MAX + 1];
    uint64_t owner;
    int64_t version;
    label_t label;
    proto_stamps written;  /* the load or update that last gave each block */
    proto_options options; /* of learning, and the method */
    cJSON *description;    /* the fields of `info` that follow from the system alone */
} record_t;

typedef struct summary {
    int triplets, used, k, p, cycles;
    bool finished;
} summary_t;

/* NULL if memory ran out. */
cJSON *record_header(const record_t *record);
cJSON *summary_header(const summary_t *summary, const label_t *of);

/* Leaves label.file alone, and takes the description out of the header. */
bool record_read(record_t *record, cJSON *header, proto_error *error);
bool summary_read(summary_t *summary, const cJSON *header, proto_error *error);

bool summary_describe(const summary_t *summary, cJSON *object);

#endif
