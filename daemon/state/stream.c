#include "state/stream.h"

#include <stdio.h>
#include <string.h>

enum { STREAMS_PER_SYSTEM = 256 }; /* beyond that, the one unused for longest is forgotten */

static void clear_stream(void *object)
{
    tricg_history_free(((stream *)object)->history);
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

stream *streams_get(stream **list, const tricg_system *system, const char *name, uint64_t owner,
                    int window)
{
    stream *found = take(list, name, owner);
    if (!found || found->window != window) {
        release(found);
        found = counted_create(sizeof *found, clear_stream);
        if (!found || tricg_history_create(&found->history, system, window, NULL) != TRICG_OK) {
            release(found);
            return NULL;
        }
        snprintf(found->name, sizeof found->name, "%s", name);
        found->owner = owner;
        found->window = window;
    }
    found->next = *list;
    *list = found;
    for (int kept = 0; *list && kept < STREAMS_PER_SYSTEM; kept++) {
        list = &(*list)->next;
    }
    streams_clear(list);
    return hold(found);
}

void streams_forget_connection(stream **list, uint64_t connection)
{
    release(take(list, "", connection));
}

void streams_clear(stream **list)
{
    while (*list) {
        stream *first = *list;
        *list = first->next;
        release(first);
    }
}
