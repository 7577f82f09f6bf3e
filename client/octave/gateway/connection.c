#include "connection.h"

#include <stdlib.h>

/* A child is newer than its parent, and so closes before the parent's daemon stops. */
static connection *newest;
static double created;

connection *connection_create(double parent)
{
    connection *link = malloc(sizeof *link);
    if (link) {
        *link = (connection){.next = newest, .number = ++created, .parent = parent};
        newest = link;
    }
    return link;
}

connection *connection_find(double number)
{
    connection *link = newest;
    while (link && link->number != number) {
        link = link->next;
    }
    return link;
}

void connection_drop_call(connection *link)
{
    call_free(link->call);
    link->call = NULL;
}

static void close_at(connection **place)
{
    connection *link = *place;
    *place = link->next;
    connection_drop_call(link);
    tricg_client_close(link->client);
    private_daemon_stop(&link->daemon);
    free(link);
}

void connection_close(double number)
{
    for (connection **place = &newest; *place;) {
        if ((*place)->number == number || (*place)->parent == number) {
            close_at(place);
        } else {
            place = &(*place)->next;
        }
    }
}

void connection_close_all(void)
{
    while (newest) {
        close_at(&newest);
    }
}
