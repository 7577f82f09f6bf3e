#include "state/stream.h"

#include "process.h"
#include "server.h"

#include <stdio.h>
#include <string.h>

enum { STREAMS_PER_SYSTEM = 256 }; /* beyond that, the one unused for longest is forgotten */

static void clear_stream(void *object)
{
    stream *S = object;
    tricg_history_free(S->history);
    charge_set(&S->memory, 0);
}

/* Takes the stream out of the list, with the list's hold on it; NULL if it is not there. */
static stream *take(stream **list, const char *name, uint64_t owner)
{
    while (*list && ((*list)->owner != owner || strcmp((*list)->name, name) != 0)) {
        list = &(*list)->next;
    }
    stream *found = *list;
    if (found) {
        *list = found->next;
    }
    return found;
}

static stream *stream_create(server *owner, const tricg_system *system, int window)
{
    stream *made = counted_create(sizeof *made, clear_stream);
    if (made) {
        made->window = window;
        made->memory = charge_on(&owner->ledger, USE_HISTORIES);
    }
    if (!made || tricg_history_create(&made->history, system, window, NULL) != TRICG_OK ||
        !memory_reserve(owner, &made->memory, tricg_history_bytes(made->history), "a history",
                        &(proto_error){0})) {
        release(made);
        return NULL;
    }
    return made;
}

stream *streams_get(server *daemon, stream **list, const tricg_system *system, const char *name,
                    uint64_t owner, int window)
{
    stream *found = take(list, name, owner);
    if (!found || found->window != window) {
        release(found);
        found = stream_create(daemon, system, window);
        if (!found) {
            return NULL;
        }
        snprintf(found->name, sizeof found->name, "%s", name);
        found->owner = owner;
    }
    found->used = process_seconds();
    found->next = *list;
    *list = found;
    for (int kept = 0; *list && kept < STREAMS_PER_SYSTEM; kept++) {
        list = &(*list)->next;
    }
    streams_clear(list);
    return hold(found);
}

void streams_forget_connection(stream **list, uint64_t number)
{
    release(take(list, "", number));
}

void streams_drop(stream **link)
{
    stream *dropped = *link;
    *link = dropped->next;
    release(dropped);
}

void streams_clear(stream **list)
{
    while (*list) {
        streams_drop(list);
    }
}
