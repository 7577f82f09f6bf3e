/* One file of the state folder: a prefix, a JSON header and an image. See docs/state-format.md. */
#ifndef DAEMON_FILE_H
#define DAEMON_FILE_H

#include "proto/json.h"

typedef enum file_kind { FILE_SYSTEM, FILE_SUBSPACE } file_kind_t;

typedef enum file_status {
    FILE_GOOD,
    FILE_MISSING,
    FILE_BAD,        /* damaged, or from a newer release */
    FILE_UNREADABLE, /* for now, through no fault of its own */
} file_status_t;

typedef struct state_file {
    int descriptor;
    int failure; /* the first errno */
    uint32_t checksum, expected;
    size_t header_bytes;
    size_t image_bytes; /* written so far, or still to be read */
    cJSON *header;      /* of a file that is being read; not checked until its end */
} state_file_t;

/* Reading. After FILE_GOOD, file_end must follow: it reads what is left, checks the sum, and
 * closes. The error gives only the cause. */
file_status_t file_begin(state_file_t *file, int folder, const char *name, file_kind_t kind,
                         proto_error *error);
bool file_read(void *context, void *bytes, size_t count);
file_status_t file_end(state_file_t *file, proto_error *error);

/* Writing. file_seal must follow in any case: it adds the prefix, syncs, closes, and returns the
 * first errno, or zero. */
void file_create(state_file_t *file, int folder, const char *name, const cJSON *header);
bool file_write(void *context, const void *bytes, size_t count);
int file_seal(state_file_t *file, file_kind_t kind);

#endif
