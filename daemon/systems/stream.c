#include "systems/stream.h"

#include "base/process.h"

#include <stdio.h>
#include <string.h>

enum { STREAMS_PER_SYSTEM = 256 }; /* beyond that, the one unused for longest is forgotten */

void stream_drop_history(stream_t *stream)
{
    tricg_history_free(stream->history);
    stream->history = NULL;
    charge_set(&stream->memory, 0);
}

static void clear_stream(void *stream)
{
    stream_drop_history(stream);
}

static stream_t *stream_create(const char *name, uint64_t owner, int window)
{
    stream_t *made = counted_create(sizeof *made, clear_stream);
    if (made) {
        snprintf(made->name, sizeof made->name, "%s", name);
        made->owner = owner;
        made->window = window;
    }
    return made;
}

/* A history touches its memory only as it fills, so it can be charged after it is made. */
static bool create_history(stream_t *stream, const tricg_system *system, ledger_t *ledger)
{
    stream->memory = charge_on(ledger, USE_HISTORIES);
    return tricg_history_create(&stream->history, system, stream->window, NULL) == TRICG_OK;
}

tricg_history *stream_history(stream_t *stream, const tricg_system *system, ledger_t *ledger)
{
    if (!stream->history && create_history(stream, system, ledger) &&
        !charge_reserve(&stream->memory, tricg_history_bytes(stream->history), FOR_HISTORY)) {
        stream_drop_history(stream);
    }
    return stream->history;
}

stream_t *stream_carry(const stream_t *old, const tricg_system *system, tricg_workspace *workspace)
{
    stream_t *made = stream_create(old->name, old->owner, old->window);
    if (!made || !create_history(made, system, old->memory.ledger) ||
        !charge_try(&made->memory, tricg_history_bytes(made->history)) ||
        tricg_history_carry(made->history, old->history, workspace, NULL) != TRICG_OK) {
        release(made);
        return NULL;
    }
    return made;
}

/* Takes the stream out of the list, with the list's hold on it; NULL if it is not there. */
static stream_t *take(stream_t **list, const char *name, uint64_t owner)
{
    while (*list && ((*list)->owner != owner || strcmp((*list)->name, name) != 0)) {
        list = &(*list)->next;
    }
    stream_t *found = *list;
    if (found) {
        *list = found->next;
    }
    return found;
}

void streams_put(stream_t **list, stream_t *stream)
{
    release(take(list, stream->name, stream->owner));
    stream->used = process_seconds();
    stream->next = *list;
    *list = hold(stream);
    for (int kept = 0; *list && kept < STREAMS_PER_SYSTEM; kept++) {
        list = &(*list)->next;
    }
    streams_clear(list);
}

stream_t *streams_get(stream_t **list, const char *name, uint64_t owner, int window)
{
    stream_t *found = take(list, name, owner);
    if (!found || found->window != window) {
        release(found);
        found = stream_create(name, owner, window);
    }
    if (found) {
        streams_put(list, found);
    }
    return found;
}

void streams_forget_client(stream_t **list, uint64_t client)
{
    release(take(list, "", client));
}

void streams_clear(stream_t **list)
{
    for (stream_t *next; *list; *list = next) {
        next = (*list)->next;
        release(*list);
    }
}
