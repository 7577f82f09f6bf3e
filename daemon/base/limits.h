/* What the machine, its cgroups and ulimit allow the process. */
#ifndef DAEMON_LIMITS_H
#define DAEMON_LIMITS_H

#include <stdbool.h>
#include <stddef.h>

typedef struct limits {
    size_t memory;
    int cores;
    size_t address_space; /* that is left; SIZE_MAX for no limit */
} limits_t;

limits_t limits_of_process(void);

/* Lowers the limits to those of the cgroups in `list`, which are mounted under `root`. */
void limits_apply_cgroups(limits_t *limits, const char *list, const char *root);

/* Raises the limit on descriptors, and returns how many of the wanted connections it allows. */
int limits_allow_connections(int wanted);

#define LIMITS_TOO_TIGHT                                                                      \
    "ulimit -v or -d leaves too little address space: OpenBLAS needs 128 MiB of it for each " \
    "thread"

/* Safe before the C library has been set up. */
bool limits_fit_one_thread(void);

/* OpenBLAS tries for ever to map a buffer for each caller. This has it map them now, for as many
 * threads as fit in half of the room, and at least one. Returns how many, and lowers *room. */
int limits_reserve_threads(int wanted, size_t *room);

#endif
