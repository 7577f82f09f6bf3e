/* A client on a plain socket, which owes nothing to nng or to the client library. */
#ifndef TESTS_PEER_H
#define TESTS_PEER_H

#include "daemon.h"

/* The socket in use, and the last reply. */
extern int peer;
extern char header[1 << 16];
extern double body[1 << 18];

/* Sets and returns `peer`. */
int peer_connect(void);

void put(const void *bytes, size_t count);

/* Sends the envelope of a frame of that size. */
void announce(size_t frame_bytes);
void send_frame(const char *text, const void *payload, size_t bytes);

/* Fills `header` and `body`, and returns the payload's length. */
size_t receive(void);

/* Sends, waits for the real reply, and expects these words in its header. */
size_t call(const char *text, const void *payload, size_t bytes, const char *expected);

#endif
