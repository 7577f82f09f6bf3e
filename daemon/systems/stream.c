#include "systems/stream.h"

#include "base/process.h"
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

/* Not yet charged, as its memory is not yet touched. */
static stream *stream_create(ledger *account, const tricg_system *system, const char *name,
                             uint64_t owner, int window)
{
    stream *made = counted_create(sizeof *made, clear_stream);
    if (!made || tricg_history_create(&made->history, system, window, NULL) != TRICG_OK) {
        release(made);
        return NULL;
    }
    snprintf(made->name, sizeof made->name, "%s", name);
    made->owner = owner;
    made->window = window;
    made->memory = charge_on(account, USE_HISTORIES);
    made->used = process_seconds();
    return made;
}

stream *stream_carry(const stream *old, const tricg_system *system, tricg_workspace *workspace)
{
    stream *made = stream_create(old->memory.ledger, system, old->name, old->owner, old->window);
    if (!made || !charge_try(&made->memory, tricg_history_bytes(made->history)) ||
        tricg_history_carry(made->history, old->history, workspace, NULL) != TRICG_OK) {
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
        found = stream_create(&daemon->ledger, system, name, owner, window);
        if (!found || !memory_reserve(daemon, &found->memory, tricg_history_bytes(found->history),
                                      "a history", &(proto_error){0})) {
            release(found);
            return NULL;
        }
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
