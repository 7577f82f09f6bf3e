/* One line on standard error that says how a call is going, if that is a terminal. */
#ifndef CTL_PROGRESS_H
#define CTL_PROGRESS_H

#include "tricg-client.h"

void progress_watch(tricg_client *client);

/* Call it before printing anything. */
void progress_clear(void);

#endif
