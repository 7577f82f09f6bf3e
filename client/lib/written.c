#include "written.h"

#include <stdio.h>
#include <stdlib.h>

client_written *client_find_written(tricg_client *client, const char *name, bool create)
{
    client_written *found = client->written;
    while (found && strcmp(found->name, name) != 0) {
        found = found->next;
    }
    if (!found && create && (found = calloc(1, sizeof *found))) {
        snprintf(found->name, sizeof found->name, "%s", name);
        found->next = client->written;
        client->written = found;
    }
    return found;
}

void client_forget_written(tricg_client *client, const char *name)
{
    for (client_written **link = &client->written; *link;) {
        client_written *each = *link;
        if (name && strcmp(each->name, name) != 0) {
            link = &each->next;
        } else {
            *link = each->next;
            free(each);
        }
    }
}
