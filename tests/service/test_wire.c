/* A client written from docs/protocol.md alone, on a plain socket. Released clients send these
 * bytes, so the expectations here may grow but never change. */
#include "peer.h"
#include "support/models.h"

#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

static int set_up(void **state)
{
    int status = daemon_set_up(state);
    peer_connect();
    return status;
}

static int tear_down(void **state)
{
    close(peer);
    return daemon_tear_down(state);
}

/* A = [2; 0], and so on: offsets and columns are padded to 16 and 8 bytes. */
static const struct {
    int32_t offsets[4], col[2];
    double value;
} SMALL = {{0, 1, 1}, {0}, 2};

#define MATRIX(rows, entries)                                         \
    "{\"layout\":\"csr\",\"base\":0,\"index_bytes\":4,\"rows\":" rows \
    ",\"cols\":1,\"entries\":" entries "}"
#define LOAD "{\"op\":\"load\",\"name\":\"s\",\"A\":" MATRIX("2", "1")
#define SOLVE "{\"op\":\"solve\",\"name\":\"s\",\"m\":2,\"n\":1"

static void a_whole_session(void **state)
{
    (void)state;
    call("{\"op\":\"ping\",\"later\":[1]}", "", 0, "\"protocol\":1");
    call("{\"op\":\"put\",\"offset\":0,\"total\":32}", &SMALL, 5, "{}");
    call(LOAD ",\"offset\":5}", (const char *)&SMALL + 5, 27, "\"reused\":false");
    call(LOAD "}", &SMALL, sizeof SMALL, "\"reused\":true");
    assert_int_equal(call(SOLVE ",\"options\":{\"rtol\":1e-12}}", (double[]){3, 7, 1}, 24,
                          "{\"results\":[{\"status\":\"converged\",\"method\":\"tricg-dr\""),
                     24);
    assert_at_most(fabs(body[0] - 1) + fabs(body[1] - 7) + fabs(body[2] - 1), 1e-11);
    call("{\"op\":\"svd\",\"name\":\"s\"}", "", 0, "\"singular_values\":[2]");
    call("{\"op\":\"list\"}", "", 0, "{\"systems\":[{\"name\":\"s\",\"m\":2,\"n\":1,");
    call("{\"op\":\"unload\",\"name\":\"s\"}", "", 0, "{}");
    call("{\"op\":\"info\",\"name\":\"s\"}", "", 0, "\"code\":\"not_found\"");
}

static void a_reply_in_pieces(void **state)
{
    (void)state;
    enum { M = 200000 };
    call("{\"op\":\"load\",\"name\":\"s\",\"A\":{\"layout\":\"triplets\",\"base\":1,"
         "\"index_bytes\":8,\"rows\":200000,\"cols\":0,\"entries\":0}}",
         "", 0, "\"reused\"");
    static double b[M];
    random_normals(&(uint64_t){1}, M, b);
    size_t bytes = call("{\"op\":\"solve\",\"name\":\"s\",\"m\":200000,\"n\":0}", b, sizeof b,
                        "\"remaining\"");
    size_t done = 0;
    for (; bytes > 0;
         bytes = strstr(header, "remaining") ? call("{\"op\":\"get\"}", "", 0, "{") : 0) {
        for (size_t i = 0; i < bytes / 8; i++) {
            assert_at_most(fabs(body[i] - b[done++ % M]), 1e-12);
        }
    }
    assert_int_equal(done, M);
}

static void bad_headers_are_refused(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "not a JSON object"},
        {"[]", "not a JSON object"},
        {"{\"op\":\"ping\"} x", "not a JSON object"},
        {"{\"op\":\"info\",\"name\":\"s\\u0000t\"}", "not a JSON object"},
        {"{\"op\":\"dance\"}", "no operation"},
        {"{\"OP\":\"ping\"}", "no operation"},
        {"{\"op\":\"info\",\"name\":7}", "name of the system is missing"},
        {"{\"op\":\"info\",\"name\":\"a\\nb\"}", "control character"},
        {"{\"op\":\"wait\"}", "no reply"},
        {"{\"op\":\"get\"}", "no reply"},
        {"{\"op\":\"put\",\"offset\":0,\"total\":1e15}", "no_memory"},
        {"{\"op\":\"put\",\"offset\":0,\"total\":4}", "longer than its total"},
        {"{\"op\":\"put\",\"offset\":8,\"total\":64}", "does not continue"},
        {"{\"op\":\"put\",\"offset\":-1,\"total\":64}", "whole number"},
        {"{\"op\":\"load\",\"name\":\"t\",\"A\":" MATRIX("1e14", "1e14") "}", "the body has 24"},
        {"{\"op\":\"load\",\"name\":\"t\",\"A\":" MATRIX("1e999", "1") "}", "whole number"},
        {"{\"op\":\"load\",\"name\":\"t\",\"A\":" MATRIX("1", "1") "}", "offsets of A"},
        {"{\"op\":\"load\",\"name\":\"t\",\"A\":3}", "layout"},
        {SOLVE ",\"guess\":true}", "need 48 bytes"},
        {SOLVE ",\"columns\":0}", "columns"},
        {SOLVE ",\"options\":{\"speed\":1}}", "no option"},
        {SOLVE ",\"options\":{\"replace\":true}}", "not an option of solve"},
        {SOLVE ",\"options\":{\"rtol\":\"1\"}}", "wrong JSON type"},
        {SOLVE ",\"options\":{\"rtol\":1e999}}", "rtol must be"},
    };
    call(LOAD "}", &SMALL, sizeof SMALL, "\"reused\"");
    for (int i = 0; i < COUNT(cases); i++) {
        call(cases[i][0], (double[]){3, 7, 1}, 24, cases[i][1]);
    }
    call(SOLVE "}", (double[]){3, 7, 1}, 24, "converged");
}

static void refuse_raw(const char *frame, size_t bytes, const char *expected)
{
    announce(bytes);
    put(frame, bytes);
    receive();
    assert_contains(header, expected);
}

static void bad_frames_are_refused(void **state)
{
    (void)state;
    refuse_raw("", 0, "prefix");
    refuse_raw("GET / HTTP/1.1\r\n\r\n", 18, "prefix");
    refuse_raw("TRCG\2\0\0\0\2\0\0\0\0\0\0\0{}", 18, "\"code\":\"version\"");
    refuse_raw("TRCG\1\0\0\0\xff\xff\xff\xff\3\0\0\0{}", 18, "claims");

    announce((size_t)1 << 40);
    receive();
    assert_contains(header, "\"code\":\"limit\"");
    assert_true(recv(peer, header, 1, 0) <= 0);
    assert_int_equal(ctl("ping"), 0);
}

/* Whatever one damaged byte makes of a request, it gets an answer. */
static void damaged_requests_are_answered(void **state)
{
    (void)state;
    static const char *const requests[] = {LOAD ",\"options\":{\"replace\":true,\"deflate\":1}}",
                                           SOLVE ",\"columns\":1,\"options\":{\"max-iter\":9}}"};
    static const char marks[] = "0129-e.\"{}[]:,t \\";
    uint64_t seed = 1;
    for (int round = 0; round < 3000; round++) {
        char text[512];
        unsigned char payload[sizeof SMALL];
        int length = snprintf(text, sizeof text, "%s", requests[round % 2]);
        memcpy(payload, &SMALL, sizeof SMALL);
        if (round % 3) {
            text[random_below(&seed, length)] = marks[random_below(&seed, COUNT(marks) - 1)];
        } else {
            payload[random_below(&seed, COUNT(payload))] = (unsigned char)random_below(&seed, 256);
        }
        call(text, payload, round % 2 ? 24 : sizeof payload, "{\"");
    }
}

#define WITH_PEER(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_PEER(a_whole_session),
        WITH_PEER(a_reply_in_pieces),
        WITH_PEER(bad_headers_are_refused),
        WITH_PEER(bad_frames_are_refused),
        WITH_PEER(damaged_requests_are_answered),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
