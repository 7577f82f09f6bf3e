/* Telling the caller how a call is going, and letting them end it. */
#ifndef CLIENT_PROGRESS_H
#define CLIENT_PROGRESS_H

#include "handle.h"

/* Tells the watcher, and fails if the call has been cancelled. The second reads client->reply. */
tricg_client_code client_report(tricg_client *client, tricg_client_progress progress);
tricg_client_code client_report_pending(tricg_client *client);

#endif
