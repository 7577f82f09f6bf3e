/* A handle's beginning and end. */
#include "link.h"
#include "retry.h"
#include "written.h"

#include <stdlib.h>

tricg_client_code tricg_client_create(tricg_client **client, const char *url)
{
    if (!client) {
        return TRICG_CLIENT_INVALID;
    }
    tricg_client *made = *client = calloc(1, sizeof *made);
    if (!made) {
        return TRICG_CLIENT_NO_MEMORY;
    }
    pthread_mutex_init(&made->lock, NULL);
    client_condition_init(&made->arrival);
    if (!proto_address_resolve(&made->address, url, false, &made->error)) {
        made->address = (proto_address){0};
        return TRICG_CLIENT_INVALID;
    }
    return client_check_handle(made);
}

tricg_client_code tricg_client_connect(tricg_client **client, const char *url)
{
    tricg_client_code code = tricg_client_create(client, url);
    return code ? code : client_connect(*client);
}

void tricg_client_close(tricg_client *client)
{
    if (client) {
        if (client->background) {
            tricg_client_cancel(client);
            tricg_client_wait(client, -1,
                              &(tricg_client_result){.size = sizeof(tricg_client_result)});
        }
        client_hang_up(client);
        client_forget_written(client, NULL);
        free(client->extra);
        cJSON_Delete(client->reply);
        cJSON_free(client->text);
        free(client);
    }
}
