/* "Did you mean": the nearest of some words to a mistyped one. */
#ifndef PROTO_SUGGEST_H
#define PROTO_SUGGEST_H

#include "proto/text.h"

/* Starts with just `typed` set. */
typedef struct suggestion {
    const char *typed;
    int distance;
    char text[PROTO_NAME_MAX + 32]; /* an ending for the message; empty unless a word is near */
} suggestion;

/* Considers `prefix` followed by `word`. */
void suggestion_offer(suggestion *S, const char *prefix, const char *word);

#endif
