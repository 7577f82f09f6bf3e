/* What the daemon needs of its process and its machine. */
#ifndef DAEMON_PROCESS_H
#define DAEMON_PROCESS_H

#include <stddef.h>

/* Call it first; it may re-execute the program. Returns a descriptor that SIGTERM and SIGINT make
 * readable, or -1. */
int process_prepare(char **argv);

/* The cgroup's limit, or else the machine's memory. */
size_t process_memory(void);

double process_seconds(void);

#endif
