/* One file of the state folder: a prefix, a JSON header and an image. See docs/state-format.md. */
#ifndef DAEMON_FILE_H
#define DAEMON_FILE_H

#include "proto/json.h"

typedef enum file_kind { FILE_SYSTEM, FILE_SUBSPACE } file_kind;

typedef enum verdict {
    FILE_GOOD,
    FILE_MISSING,
    FILE_BAD,        /* damaged, or from a newer release */
    FILE_UNREADABLE, /* for now, through no fault of its own */
} verdict;

typedef struct state_file {
    int descriptor;
    int failure; /* the first errno */
    uint32_t checksum, expected;
    size_t header_bytes;
    size_t image_bytes; /* written so far, or still to be read */
    cJSON *header;      /* of a file that is being read; not checked until its end */
} state_file;

/* Reading. After FILE_GOOD, file_end must follow: it reads what is left, checks the sum, and
 * closes. The error gives only the cause. */
verdict file_begin(state_file *F, int folder, const char *name, file_kind kind, proto_error *error);
bool file_read(void *file, void *bytes, size_t count);
verdict file_end(state_file *F, proto_error *error);

/* Writing. file_seal must follow in any case: it adds the prefix, syncs, closes, and returns the
 * first errno, or zero. */
void file_create(state_file *F, int folder, const char *name, const cJSON *header);
bool file_write(void *file, const void *bytes, size_t count);
int file_seal(state_file *F, file_kind kind);

#endif
