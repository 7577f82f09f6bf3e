#include "peer.h"

#include <endian.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>

int peer;
char header[1 << 16];
double body[1 << 18];

void put(const void *bytes, size_t count)
{
    assert_int_equal(send(peer, bytes, count, MSG_NOSIGNAL), count);
}

static void get(void *bytes, size_t count)
{
    assert_true(count == 0 || recv(peer, bytes, count, MSG_WAITALL) == (ssize_t)count);
}

int peer_connect(void)
{
    struct sockaddr_un address = {AF_UNIX, DAEMON_SOCKET};
    char greeting[8];
    peer = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    assert_int_equal(connect(peer, (struct sockaddr *)&address, sizeof address), 0);
    put("\0SP\0\0\x30\0", 8);
    get(greeting, 8);
    assert_memory_equal(greeting, "\0SP\0\0\x31\0", 8);
    return peer;
}

void announce(size_t frame_bytes)
{
    uint64_t length = htobe64(4 + frame_bytes);
    char envelope[13] = {1, [9] = (char)0x80, [12] = 7};
    memcpy(envelope + 1, &length, sizeof length);
    put(envelope, sizeof envelope);
}

size_t receive(void)
{
    char envelope[13];
    uint32_t prefix[4];
    get(envelope, sizeof envelope);
    assert_memory_equal(envelope + 9, "\x80\0\0\7", 4);
    get(prefix, sizeof prefix);
    assert_memory_equal(prefix, "TRCG\1\0\0", 8);
    assert_true(prefix[2] < sizeof header && prefix[3] <= sizeof body);
    get(header, prefix[2]);
    header[prefix[2]] = '\0';
    get(body, prefix[3]);
    return prefix[3];
}

void send_frame(const char *text, const void *payload, size_t bytes)
{
    uint32_t lengths[] = {(uint32_t)strlen(text), (uint32_t)bytes};
    announce(16 + strlen(text) + bytes);
    put("TRCG\1\0\0", 8);
    put(lengths, 8);
    put(text, strlen(text));
    put(payload, bytes);
}

size_t call(const char *text, const void *payload, size_t bytes, const char *expected)
{
    send_frame(text, payload, bytes);
    size_t received = receive();
    while (strstr(header, "\"pending\":true")) {
        send_frame("{\"op\":\"wait\"}", "", 0);
        received = receive();
    }
    assert_contains(header, expected);
    return received;
}
