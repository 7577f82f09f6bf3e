/* The state folder: STEM.system, and perhaps STEM.subspace and STEM.direct, for each name.
 *
 * A file is written under another name, synced, renamed, and its folder synced, so at any moment
 * the old one or the new one is there in full. Any thread may call these, but those that change a
 * system's file must take turns by name, or ask store_is_current. With a NULL store, saving and
 * removing succeed at once.
 */
#ifndef DAEMON_STORE_H
#define DAEMON_STORE_H

#include "store/file.h"
#include "store/record.h"

#include <pthread.h>
#include <stdatomic.h>
#include <tricg.h>

typedef struct store {
    const char *path; /* NULL if nothing is kept */
    int folder, lock;
    pthread_mutex_t renaming;
} store_t;

/* Makes the folder if need be, and locks it. Closing a zeroed store does nothing. */
bool store_open(store_t *store, const char *path, proto_error *error);
void store_close(store_t *store);

typedef struct store_consent {
    bool (*is_wanted)(void *); /* asked last; false fails the call with no error and no change */
    void *context;
    atomic_bool *abandoned; /* of the load that the new file ends, or NULL */
} store_consent_t;

/* An `is_wanted` whose context is the `abandoned` of the load that is saving. */
bool store_is_current(void *abandoned);

/* These two end a load by setting its `abandoned` and removing its subspace. */
bool store_save_system(store_t *store, const record_t *record, const tricg_system *system,
                       store_consent_t consent, proto_error *error);
bool store_remove(store_t *store, const label_t *of, atomic_bool *abandoned, proto_error *error);

/* Does nothing once `abandoned` is set, so it cannot undo a later load or an unload. */
void store_save_subspace(store_t *store, const label_t *of, const summary_t *learnt,
                         const tricg_subspace *subspace, atomic_bool *abandoned,
                         proto_error *error);

/* Remembers the choice of `auto`, as far as it can. It too does nothing once `abandoned` is set. */
void store_mark_direct(store_t *store, const label_t *of, bool direct,
                       const atomic_bool *abandoned);
bool store_is_marked_direct(const store_t *store, const label_t *of);

/* Renames a file that cannot be trusted, and logs why. */
void store_set_aside(store_t *store, const char *stem, file_kind_t kind, const char *why);

/* ---- Reading ---- */

/* Gets each good system and takes over its description; `learnt` is NULL if it has no subspace.
 * Returns FILE_BAD, with the cause, to have it set aside. */
typedef file_status_t (*store_visitor_t)(void *context, record_t *found, const summary_t *learnt,
                                         proto_error *why);

/* Checks every file in full, sets aside the bad ones, and clears up after a crash. */
bool store_scan(store_t *store, store_visitor_t visit, void *context, proto_error *error);

/* These set aside a file that has gone bad. The system is not yet factored. `options.admit` is
 * asked for the subspace's bytes too. */
file_status_t store_read_system(store_t *store, const label_t *of,
                                const tricg_system_options *options, tricg_system **system,
                                proto_error *error);
file_status_t store_read_subspace(store_t *store, const label_t *of,
                                  const tricg_system_options *options, const tricg_system *system,
                                  tricg_subspace **subspace, bool *finished, proto_error *error);

/* ---- Between the store's files ---- */

typedef struct file_name {
    char text[LABEL_DIGITS + 32];
} file_name_t;

file_name_t store_name(const char *stem, file_kind_t kind);

#endif
