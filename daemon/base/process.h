/* What the daemon needs of its process and its machine. */
#ifndef DAEMON_PROCESS_H
#define DAEMON_PROCESS_H

#include <stdbool.h>
#include <stddef.h>

/* Call it first; it may re-execute the program. Returns a descriptor that SIGTERM and SIGINT make
 * readable, or -1. */
int process_prepare(char **argv);

/* Keeps sockets and files off 0, 1 and 2, which libuv never closes and the log writes to. */
void process_fill_standard_descriptors(void);

/* The cgroup's limit, or else the machine's memory. */
size_t process_memory(void);

/* Raises the limit on descriptors, and returns how many of the wanted connections it allows. */
int process_allow_connections(int wanted);

/* Tells systemd, if it is listening: "READY=1", for one. */
void process_notify(const char *state);

/* Locks a file, waiting a moment for a daemon that is just ending. */
bool process_lock(int descriptor);

double process_seconds(void);

#endif
