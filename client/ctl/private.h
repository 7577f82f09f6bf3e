/* A daemon of tricgctl's own, in a private folder. Both go when tricgctl ends, by a signal too. */
#ifndef CTL_PRIVATE_H
#define CTL_PRIVATE_H

#include "io/failure.h"

/* Returns its URL, or NULL. Call private_stop in either case. */
const char *private_start(failure *why);
void private_stop(void);

#endif
