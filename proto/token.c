#include "proto/token.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>

bool proto_token_read(proto_token *token, const char *path, proto_error *error)
{
    char line[PROTO_TOKEN_MAX + 2] = "";
    FILE *file = fopen(path, "re");
    int failure = !file || (!fgets(line, sizeof line, file) && ferror(file)) ? errno : 0;
    if (file) {
        fclose(file);
    }
    if (failure) {
        return proto_fail(error, PROTO_INVALID, "cannot read the token file %s: %s", path,
                          strerror(failure));
    }
    size_t length = 0;
    while (line[length] >= ' ' && line[length] <= '~') {
        length++;
    }
    if (length < PROTO_TOKEN_MIN || length > PROTO_TOKEN_MAX || !strchr("\r\n", line[length])) {
        return proto_fail(error, PROTO_INVALID,
                          "the first line of %s must have %d to %d printable ASCII characters; try "
                          "`head -c 32 /dev/urandom | base64`",
                          path, PROTO_TOKEN_MIN, PROTO_TOKEN_MAX);
    }
    *token = (proto_token){0};
    memcpy(token->text, line, length);
    return true;
}

bool proto_token_matches(const proto_token *token, const char *offered)
{
    proto_token theirs = {0};
    if (!offered || strlen(offered) > PROTO_TOKEN_MAX) {
        return false;
    }
    snprintf(theirs.text, sizeof theirs.text, "%s", offered);
    volatile unsigned difference = 0;
    for (size_t i = 0; i < sizeof theirs.text; i++) {
        difference |= (unsigned char)(theirs.text[i] ^ token->text[i]);
    }
    return difference == 0;
}
