/* The state folder: STEM.system, and perhaps STEM.subspace and STEM.direct, for each name.
 *
 * A file is written under another name, synced, renamed, and its folder synced, so at any moment
 * the old one or the new one is there in full. Any thread may call these, but those that change a
 * system's file must take turns by name. Without a folder, saving and removing succeed at once.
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
} store;

/* Makes the folder if need be, and locks it. Closing a zeroed store does nothing. */
bool store_open(store *S, const char *path, proto_error *error);
void store_close(store *S);

/* These two end the load before, if there is one: they set its `abandoned` and remove its subspace.
 */
bool store_save_system(store *S, const record *R, const tricg_system *system,
                       atomic_bool *abandoned, proto_error *error);
bool store_remove(store *S, const label *of, atomic_bool *abandoned, proto_error *error);

/* Does nothing once `abandoned` is set, so it cannot undo a later load or an unload. */
bool store_save_subspace(store *S, const label *of, const summary *learnt,
                         const tricg_subspace *subspace, const atomic_bool *abandoned,
                         proto_error *error);

/* Remembers the choice of `auto`, as far as it can. It too does nothing once `abandoned` is set. */
void store_mark_direct(store *S, const label *of, bool direct, const atomic_bool *abandoned);
bool store_is_marked_direct(const store *S, const label *of);

/* Renames a file that cannot be trusted, and logs why. */
void store_set_aside(store *S, const char *stem, file_kind kind, const char *why);

/* ---- Reading ---- */

/* Gets each good system and takes over its description; `learnt` is NULL if it has no subspace.
 * Returns FILE_BAD, with the cause, to have it set aside. */
typedef verdict (*store_visitor)(void *context, record *found, const summary *learnt,
                                 proto_error *why);

/* Checks every file in full, sets aside the bad ones, and clears up after a crash. */
bool store_scan(store *S, store_visitor visit, void *context, proto_error *error);

/* These set aside a file that has gone bad. The system is not yet factored. `options.admit` is
 * asked for the subspace's bytes too. */
verdict store_read_system(store *S, const label *of, const tricg_system_options *options,
                          tricg_system **system, proto_error *error);
verdict store_read_subspace(store *S, const label *of, const tricg_system_options *options,
                            const tricg_system *system, tricg_subspace **subspace, bool *finished,
                            proto_error *error);

/* ---- Between the store's files ---- */

typedef struct file_name {
    char text[LABEL_DIGITS + 32];
} file_name;

file_name store_name(const char *stem, file_kind kind);

#endif
