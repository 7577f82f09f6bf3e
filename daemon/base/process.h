/* What the daemon needs of its process. */
#ifndef DAEMON_PROCESS_H
#define DAEMON_PROCESS_H

#include <stdbool.h>

/* Call it first. Returns a descriptor that SIGTERM and SIGINT make readable, or -1. */
int process_prepare(void);

/* Keeps sockets and files off 0, 1 and 2, which libuv never closes and the log writes to. */
void process_fill_standard_descriptors(void);

/* Tells systemd, if it is listening: "READY=1", for one. */
void process_notify(const char *state);
bool process_is_watched(void);

/* Locks the file that guards `path`. False if another process holds it, and does not soon end. */
bool process_lock(int descriptor, const char *path);

double process_seconds(void);

#endif
