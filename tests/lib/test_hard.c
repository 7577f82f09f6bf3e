/* No wrong verdict on hard systems, and none unsolved that is well posed, against quadruple
 * precision.
 *
 *     test_hard [COUNT [FIRST [FOLDER]]]
 *
 * searches COUNT seeds from FIRST, and writes each seed's system into FOLDER, which must exist. */
#include "support/hard/dump.h"

#include <float.h>
#include <stdio.h>

static const double PROMISED = 1e-5; /* at the default tolerance */

/* A load is well posed if a unit of rounding in each entry of K and f moves no field by more. */
static const double WELL_POSED = 1e-3;

/* A solution that quadruple precision does not fix this well judges nothing. */
static const double KNOWN = 1e-10;

/* A measured estimate is at most this many times the error, unless it is negligible. */
static const double SHARP = 100, NEGLIGIBLE = 1e-6;

static int seeds = 400;
static int first_seed;
static const char *dump_folder;

typedef struct method {
    const char *name;
    tricg_method method;
} method;

static const method METHODS[] = {{"default", TRICG_METHOD_DEFAULT},
                                 {"direct", TRICG_METHOD_DIRECT},
                                 {"auto", TRICG_METHOD_AUTO},
                                 {"deflated", TRICG_METHOD_DEFLATED}};

static struct {
    int loads, known, well_posed, faults;
    int default_iterates, default_hands_over, ldl, lu_symmetric, lu_unsymmetric;
} seen;

typedef struct trial {
    int seed;
    hard_system H;
    exact solutions[HARD_LOADS];
    const method *method;
    tricg_system_info info;
    int null_vectors; /* that the library has reported */
} trial;

/* What the estimates say of an error, and the range in which that error is known to lie. */
typedef struct claim {
    double estimate, least, most;
} claim;

static bool is_known(const exact *E)
{
    return E->uncertainty <= KNOWN;
}

static bool is_well_posed(const exact *E)
{
    return is_known(E) && E->sensitivity <= WELL_POSED;
}

static claim claim_of(double estimate, double error)
{
    return (claim){estimate, error, error};
}

/* The library's blocks may be the fields in either order, or one block, or some other split. In any
 * split, the error of the whole lies between those of the blocks. */
static void find_claims(const trial *T, const tricg_result *result, distance error, claim claims[2])
{
    const int *counts = T->H.counts;
    double larger = fmax(result->x_error, result->y_error);
    double smaller = fmin(result->x_error, result->y_error);
    if (T->info.m == 0 || T->info.n == 0) {
        claims[0] = claims[1] =
            claim_of(T->info.m ? result->x_error : result->y_error, error.whole);
    } else if (T->info.m != counts[0] && T->info.m != counts[1]) {
        claims[0] = (claim){larger, error.whole, INFINITY};
        claims[1] = (claim){smaller, 0, error.whole};
    } else if (counts[0] == counts[1]) {
        claims[0] = claim_of(larger, error.worst);
        claims[1] = claim_of(smaller, fmin(error.field[0], error.field[1]));
    } else {
        int x_field = T->info.m == counts[1];
        claims[0] = claim_of(result->x_error, error.field[x_field]);
        claims[1] = claim_of(result->y_error, error.field[!x_field]);
    }
}

static const char *fault_of_estimates(const trial *T, const exact *E, const tricg_result *result,
                                      distance error)
{
    if (!(result->x_error >= 0 && result->x_error <= 1 && result->y_error >= 0 &&
          result->y_error <= 1)) {
        return "estimate out of range";
    }
    claim claims[2];
    find_claims(T, result, error, claims);
    double unseen = DBL_EPSILON + 10 * E->uncertainty; /* the rounding of z, and of the truth */
    for (int i = 0; i < 2; i++) {
        if (claims[i].estimate + unseen < fmin(claims[i].least, 1)) {
            return "estimate too small";
        }
        if (result->measured && is_well_posed(E) &&
            claims[i].estimate > fmax(SHARP * claims[i].most, NEGLIGIBLE)) {
            return "estimate too large";
        }
    }
    return NULL;
}

/* Of a K that is singular to rounding, only so much is determined. The caller must be told. */
static bool is_undetermined(const trial *T, const exact *E, const tricg_result *result,
                            distance error)
{
    bool told = T->null_vectors > 0 || !fault_of_estimates(T, E, result, error);
    return !is_well_posed(E) && error.worst <= SHARP * E->sensitivity && told;
}

/* The gravest, or NULL. Iteration by name cannot see a hold that is far below rounding. */
static const char *fault_of(const trial *T, const exact *E, const tricg_result *result,
                            distance error)
{
    bool converged = result->status == TRICG_CONVERGED;
    bool only_iterates = T->method->method == TRICG_METHOD_DEFLATED;
    if (converged && error.worst > PROMISED) {
        return is_undetermined(T, E, result, error) ? NULL : "converged and wrong";
    }
    if (is_well_posed(E) && result->status == TRICG_INCONSISTENT) {
        return only_iterates && T->null_vectors > 0 ? NULL : "inconsistent";
    }
    if (is_well_posed(E) && !converged && !only_iterates) {
        return "unconverged";
    }
    return result->singular && is_undetermined(T, E, result, error)
               ? NULL
               : fault_of_estimates(T, E, result, error);
}

static void report(const trial *T, const char *fault, const char *details)
{
    fprintf(stderr, "seed %d, %s, %s: %s: %s; fields of %d and %d, %s\n", T->seed, T->H.family,
            T->method->name, fault, details, T->H.counts[0], T->H.counts[1], T->H.text);
    seen.faults++;
}

static void judge(const trial *T, int column, const double *z, const tricg_result *result)
{
    const exact *E = &T->solutions[column];
    distance error = exact_distance(&T->H, E, z);
    const char *fault = is_known(E) ? fault_of(T, E, result, error) : NULL;
    if (fault) {
        char details[TRICG_TEXT];
        snprintf(details, sizeof details,
                 "load %d (%s, %s posed, sensitivity %.0e), status %d after %ld steps of inverse "
                 "%d%s, errors %.1e and %.1e, %s %.1e and %.1e for blocks of %ld and %ld",
                 column, T->H.load_names[column], is_well_posed(E) ? "well" : "ill", E->sensitivity,
                 result->status, (long)result->iterations, result->inverse,
                 result->singular ? ", singular" : "", error.field[0], error.field[1],
                 result->measured ? "measured" : "bounds", result->x_error, result->y_error,
                 (long)T->info.m, (long)T->info.n);
        report(T, fault, details);
    }
}

static void count_inverse(const trial *T, const tricg_result *result)
{
    if (result->status != TRICG_CONVERGED) {
        return;
    }
    if (T->method->method == TRICG_METHOD_DEFAULT) {
        seen.default_iterates += result->inverse == TRICG_INVERSE_TRICG;
        seen.default_hands_over += result->inverse != TRICG_INVERSE_TRICG && result->notice[0];
    }
    seen.ldl += result->inverse == TRICG_INVERSE_LDL;
    seen.lu_symmetric += result->inverse == TRICG_INVERSE_LU && T->H.symmetric;
    seen.lu_unsymmetric += result->inverse == TRICG_INVERSE_LU && T->H.unsymmetric;
}

static int count_null_vectors(const tricg_system *system, tricg_solver *solver)
{
    tricg_system_info of_system = {.size = sizeof of_system};
    tricg_solver_info of_solver = {.size = sizeof of_solver};
    tricg_system_describe(system, &of_system);
    tricg_solver_describe(solver, &of_solver);
    return of_system.null_vectors + of_solver.factor.null_vectors;
}

static tricg_code solve_loads(trial *T, tricg_system *system, tricg_error *error)
{
    tricg_solver *solver = NULL;
    tricg_solver_options options = {sizeof options, .method = T->method->method};
    tricg_code code = tricg_solver_create(&solver, system, &options, error);
    T->info.size = sizeof T->info;
    tricg_system_describe(system, &T->info);
    for (int column = 0; column < HARD_LOADS && code == TRICG_OK; column++) {
        const double *f = T->H.f[column];
        double *z = doubles(T->H.order);
        tricg_request request = {sizeof request, f, f + T->info.m, z, z + T->info.m, .rtol = 1e-8};
        request.max_iterations = options.method == TRICG_METHOD_DEFLATED ? 5000 : 0;
        tricg_result result = {.size = sizeof result};
        code = tricg_solver_solve(solver, &request, &result, error);
        if (code == TRICG_OK) {
            T->null_vectors = count_null_vectors(system, solver);
            judge(T, column, z, &result);
            count_inverse(T, &result);
        }
        free(z);
    }
    tricg_solver_free(solver);
    return code;
}

static void try_method(trial *T)
{
    tricg_system *system = NULL;
    tricg_error error;
    tricg_matrix view = matrix_view(&T->H.K);
    tricg_code code = tricg_system_create_assembled(&system, &view, 0, NULL, &error);
    if (code == TRICG_OK) {
        code = solve_loads(T, system, &error);
    }
    bool does_not_apply = T->method->method == TRICG_METHOD_DEFLATED &&
                          (code == TRICG_NOT_DEFINITE || code == TRICG_NOT_SYMMETRIC);
    if (code != TRICG_OK && !does_not_apply) {
        report(T, "refused", error.message);
    }
    tricg_system_free(system);
}

static void check_seed(int seed)
{
    trial T = {seed, .H = hard_draw(seed)};
    exact_solve(&T.H, T.solutions);
    if (dump_folder) {
        hard_dump(&T.H, T.solutions, dump_folder, seed);
    }
    for (T.method = METHODS; T.method < METHODS + COUNT(METHODS); T.method++) {
        try_method(&T);
    }
    for (int column = 0; column < HARD_LOADS; column++) {
        seen.loads++;
        seen.known += is_known(&T.solutions[column]);
        seen.well_posed += is_well_posed(&T.solutions[column]);
        free(T.solutions[column].z);
    }
    hard_free(&T.H);
}

static void every_family_by_every_method(void **state)
{
    (void)state;
    for (int seed = first_seed; seed < first_seed + seeds; seed++) {
        check_seed(seed);
    }
    print_message("%d loads, %d with a known solution, %d well posed\n", seen.loads, seen.known,
                  seen.well_posed);
    print_message("the default iterated %d times and handed over %d; %d solves by LDL, and by LU "
                  "%d symmetric and %d unsymmetric\n",
                  seen.default_iterates, seen.default_hands_over, seen.ldl, seen.lu_symmetric,
                  seen.lu_unsymmetric);
    assert_int_equal(seen.faults, 0);
}

static void nearly_every_load_was_judged(void **state)
{
    (void)state;
    assert_at_most(0.98 * seen.loads, seen.known);
    assert_at_most(0.9 * seen.loads, seen.well_posed);
}

static void every_inverse_served(void **state)
{
    (void)state;
    assert_true(seen.default_iterates > 0);
    assert_true(seen.default_hands_over > 0);
    assert_true(seen.ldl > 0);
    assert_true(seen.lu_symmetric > 0);
    assert_true(seen.lu_unsymmetric > 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest search[] = {cmocka_unit_test(every_family_by_every_method)};
    const struct CMUnitTest coverage[] = {cmocka_unit_test(nearly_every_load_was_judged),
                                          cmocka_unit_test(every_inverse_served)};
    seeds = argc > 1 ? (int)strtol(argv[1], NULL, 10) : seeds;
    first_seed = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 0;
    dump_folder = argc > 3 ? argv[3] : NULL;
    int failed = cmocka_run_group_tests(search, NULL, NULL);
    return failed + (argc > 1 ? 0 : cmocka_run_group_tests(coverage, NULL, NULL));
}
