#include "calls.h"

#include "support/oracle.h"

#include <stdio.h>
#include <string.h>

static void require(const tricg_client *client, tricg_client_code code)
{
    if (code != TRICG_CLIENT_OK) {
        fail_msg("%s", tricg_client_error(client));
    }
}

tricg_client *connected(void)
{
    tricg_client *client;
    tricg_client_code code = tricg_client_connect(&client, DAEMON_URL);
    require(client, code);
    return client;
}

void set(tricg_client *client, const char *option, const char *value)
{
    require(client, tricg_client_set(client, option, value));
}

void expect_failure(tricg_client *client, tricg_client_code code, tricg_client_code expected,
                    const char *words)
{
    assert_contains(tricg_client_error(client), words);
    assert_int_equal(code, expected);
}

tricg_client_matrix client_view(const matrix *X)
{
    tricg_client_matrix seen = {
        sizeof seen, TRICG_CLIENT_TRIPLETS, 0, 4, false, X->rows, X->cols, X->count, X->row, X->col,
        X->value};
    return seen;
}

tricg_client_code try_load(tricg_client *client, const char *name, const problem *P)
{
    tricg_client_matrix A = client_view(&P->A), M = client_view(&P->M), N = client_view(&P->N);
    return tricg_client_load(client, name, &A, M.rows ? &M : NULL, N.rows ? &N : NULL);
}

bool flag(const cJSON *object, const char *key)
{
    if (!cJSON_IsBool(json_item(object, key))) {
        fail_msg("the reply has no flag %s", key);
    }
    return json_flag(object, key);
}

bool load(tricg_client *client, const char *name, const problem *P)
{
    require(client, try_load(client, name, P));
    return flag(client->reply, "reused");
}

tricg_client_code try_solve(tricg_client *client, const char *name, const problem *P,
                            tricg_client_result *result)
{
    *result = (tricg_client_result){.size = sizeof *result};
    return tricg_client_solve(client, name, P->m, P->n, P->f, P->f + P->m, P->z, P->z + P->m,
                              result);
}

/* Takes W z off r, and adds up the diagonal of W. */
static void apply_weight(const matrix *W, int order, double sign, const double *z, long double *r,
                         double *diagonal)
{
    for (int i = 0; W->rows == 0 && i < order; i++) {
        r[i] -= sign * z[i];
        diagonal[i] = 1;
    }
    for (int e = 0; e < W->count; e++) {
        r[W->row[e]] -= (long double)sign * W->value[e] * z[W->col[e]];
        diagonal[W->row[e]] += W->row[e] == W->col[e] ? W->value[e] : 0;
    }
}

static void check_diagonal_norm(const problem *P, const tricg_client_result *result)
{
    size_t size = (size_t)P->m + P->n;
    long double *r = zeros(size, sizeof *r);
    double *diagonal = doubles(size);
    apply_weight(&P->M, P->m, 1, P->z, r, diagonal);
    apply_weight(&P->N, P->n, -1, P->z + P->m, r + P->m, diagonal + P->m);
    for (int e = 0; e < P->A.count; e++) {
        r[P->A.row[e]] -= (long double)P->A.value[e] * P->z[P->m + P->A.col[e]];
        r[P->m + P->A.col[e]] -= (long double)P->A.value[e] * P->z[P->A.row[e]];
    }
    double of_r = 0, of_f = 0;
    for (size_t i = 0; i < size; i++) {
        of_r = hypot(of_r, (double)(r[i] + P->f[i]) / sqrt(diagonal[i]));
        of_f = hypot(of_f, P->f[i] / sqrt(diagonal[i]));
    }
    free(r);
    free(diagonal);
    assert_at_most(fabs(result->residual - of_r), 1e-6 * of_r + 1e-14 * of_f);
    assert_at_most(fabs(result->relative_residual * of_f - result->residual),
                   1e-6 * result->residual);
}

void judge(const problem *P, const tricg_client_result *result, double rtol)
{
    if (result->diagonal_norm) {
        check_diagonal_norm(P, result);
        assert_true((result->status == TRICG_CLIENT_CONVERGED) ==
                    (oracle_relative_residual(P) <= rtol));
        return;
    }
    oracle_check_report(P, result->status == TRICG_CLIENT_CONVERGED, result->residual,
                        result->relative_residual, rtol);
}

tricg_client_result solved(tricg_client *client, const char *name, problem *P)
{
    tricg_client_result result;
    require(client, try_solve(client, name, P, &result));
    assert_int_equal(result.status, TRICG_CLIENT_CONVERGED);
    judge(P, &result, 1e-8);
    return result;
}

problem load_endless(tricg_client *client)
{
    matrix A = {.rows = 50000, .cols = 50000};
    for (int i = 0; i < A.rows; i++) {
        matrix_add(&A, i, i, pow(1e8, (double)i / A.rows));
    }
    problem P = problem_create(A, (matrix){0}, (matrix){0});
    random_normals(&(uint64_t){1}, P.m + P.n, P.f);
    set(client, "deflate", "2");
    set(client, "max-cycles", "1");
    load(client, "endless", &P);
    set(client, "deflate", NULL);
    set(client, "max-cycles", NULL);
    return P;
}

double statistic(tricg_client *client, const char *path)
{
    char words[256];
    char *rest = words;
    snprintf(words, sizeof words, "%s", path);
    require(client, client_call(client, PROTO_STATS, NULL));
    const cJSON *item = client->reply;
    while (rest) {
        item = json_item(item, strsep(&rest, "."));
    }
    if (!cJSON_IsNumber(item)) {
        fail_msg("the stats have no number at %s", path);
    }
    return cJSON_GetNumberValue(item);
}

void await_statistic(tricg_client *client, const char *path, double value)
{
    for (int attempt = 0; statistic(client, path) != value; attempt++, pause_briefly()) {
        if (attempt == 3000) {
            fail_msg("%s is %g, not %g", path, statistic(client, path), value);
        }
    }
}

const cJSON *info(tricg_client *client, const char *name)
{
    tricg_client_code code = client_call(client, PROTO_INFO, name);
    if (code == TRICG_CLIENT_NOT_FOUND) {
        return NULL;
    }
    require(client, code);
    return client->reply;
}

int triplets_of(const cJSON *description)
{
    return (int)json_number(json_item(description, "subspace"), "triplets");
}

void await_change(tricg_client *client, const char *name, const char *state)
{
    for (int attempt = 0; attempt < 3000; attempt++, pause_briefly()) {
        require(client, client_call(client, PROTO_INFO, name));
        if (strcmp(json_text(json_item(client->reply, "subspace"), "state"), state) != 0) {
            return;
        }
    }
    fail_msg("the subspace of %s is still %s", name, state);
}

static void *run(void *argument)
{
    background *B = argument;
    B->code = try_solve(B->client, "endless", B->P, &B->result);
    return NULL;
}

void background_start(background *B, problem *P, const char *timeout)
{
    *B = (background){.P = P, .client = connected()};
    set(B->client, "max-iter", "1e12");
    set(B->client, "timeout", timeout);
    double begun = statistic(B->client, "queue_seconds.count");
    assert_int_equal(pthread_create(&B->thread, NULL, run, B), 0);
    tricg_client *watcher = connected();
    await_statistic(watcher, "queue_seconds.count", begun + 1);
    tricg_client_close(watcher);
}

void background_join(background *B)
{
    pthread_join(B->thread, NULL);
    tricg_client_close(B->client);
}
