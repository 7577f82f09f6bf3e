#include "progress.h"

#include <math.h>

void tricg_client_watch(tricg_client *client, tricg_client_watcher watcher, void *context)
{
    if (client && !client_is_occupied(client)) {
        client->watcher = watcher;
        client->watcher_context = context;
    }
}

void tricg_client_cancel(tricg_client *client)
{
    if (client) {
        atomic_store(&client->cancelled, true);
    }
}

tricg_client_code client_report(tricg_client *client, tricg_client_progress progress)
{
    progress.size = sizeof progress;
    if (!atomic_load(&client->cancelled) &&
        (!client->watcher || client->watcher(client->watcher_context, &progress))) {
        return TRICG_CLIENT_OK;
    }
    atomic_store(&client->cancelled, true);
    return client_fail(client, TRICG_CLIENT_INTERRUPTED, "the call was cancelled");
}

tricg_client_code client_report_pending(tricg_client *client)
{
    const cJSON *reply = client->reply;
    double iterations = json_number(reply, "iterations");
    double triplets = json_number(reply, "triplets");
    bool begun = iterations >= 0 && iterations < 1e18 && triplets >= 0 && triplets < 1e9;
    return client_report(client, (tricg_client_progress){
                                     .stage = begun ? TRICG_CLIENT_WORKING : TRICG_CLIENT_WAITING,
                                     .iterations = begun ? (int64_t)iterations : 0,
                                     .residual = fmax(json_number(reply, "residual"), 0),
                                     .triplets = begun ? (int)triplets : 0,
                                 });
}
