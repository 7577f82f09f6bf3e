/* No wrong verdict on hard systems, and none unsolved that is well posed, against quadruple
 * precision.
 *
 *     test_hard [COUNT [FIRST [FOLDER]]]
 *
 * searches COUNT seeds from FIRST, and writes each seed's system into FOLDER, which must exist. */
#include "solver/solver.h"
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
    bool from_single; /* precision, though it would not pay at this size */
} method;

static const method METHODS[] = {{"default", TRICG_METHOD_DEFAULT, false},
                                 {"direct", TRICG_METHOD_DIRECT, false},
                                 {"single", TRICG_METHOD_DIRECT, true},
                                 {"auto", TRICG_METHOD_AUTO, false},
                                 {"deflated", TRICG_METHOD_DEFLATED, false}};

static struct {
    int loads, known, well_posed, faults;
    int default_iterates, default_hands_over, ldl, single, left_single, lu_symmetric,
        lu_unsymmetric;
} seen;

typedef struct trial {
    int seed;
    hard_system H;
    hard_system by_blocks; /* whose fields are the library's blocks, as its estimates are */
    exact solutions[HARD_LOADS];
    const double *z;
    const method *method;
    tricg_system_info info;
    int null_vectors; /* that the library has reported */
} trial;

static bool is_known(const exact *E)
{
    return E->uncertainty <= KNOWN;
}

static bool is_well_posed(const exact *E)
{
    return is_known(E) && E->sensitivity <= WELL_POSED;
}

static const char *fault_of_estimates(const trial *T, const exact *E, const tricg_result *result)
{
    distance error = exact_distance(&T->by_blocks, E, T->z);
    if (!(result->x_error >= 0 && result->x_error <= 1 && result->y_error >= 0 &&
          result->y_error <= 1)) {
        return "estimate out of range";
    }
    const double estimates[] = {result->x_error, result->y_error};
    double unseen = DBL_EPSILON + 10 * E->uncertainty; /* the rounding of z, and of the truth */
    for (int block = 0; block < 2; block++) {
        if (estimates[block] + unseen < fmin(error.field[block], 1)) {
            return "estimate too small";
        }
        if (result->measured && is_well_posed(E) &&
            estimates[block] > fmax(SHARP * error.field[block], NEGLIGIBLE)) {
            return "estimate too large";
        }
    }
    return NULL;
}

/* Of a K that is singular to rounding, only so much is determined. The caller must be told. */
static bool is_undetermined(const trial *T, const exact *E, const tricg_result *result,
                            distance error)
{
    bool told = T->null_vectors > 0 || !fault_of_estimates(T, E, result);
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
               : fault_of_estimates(T, E, result);
}

static void report(const trial *T, const char *fault, const char *details)
{
    fprintf(stderr, "seed %d, %s, %s: %s: %s; fields of %d and %d, %s\n", T->seed, T->H.family,
            T->method->name, fault, details, T->H.counts[0], T->H.counts[1], T->H.text);
    seen.faults++;
}

static void judge(const trial *T, int column, const tricg_result *result)
{
    const exact *E = &T->solutions[column];
    distance error = exact_distance(&T->H, E, T->z);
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

static tricg_code start_in_single(tricg_solver *solver, tricg_error *error)
{
    tricg_code code = tricg_direct_create(&solver->direct, solver->system, NULL, NULL, error);
    if (code == TRICG_OK && solver->system->K->census.symmetric) {
        solver->direct->level = TCG_SINGLE_LEVEL;
    }
    code = code ? code : tricg_direct_factor(solver->direct, NULL, error);
    tcg_note_factor(solver);
    return code;
}

static bool is_in_single(const tricg_solver *solver)
{
    return solver->state.factor_info.factored && solver->state.factor_info.single_precision;
}

static tricg_code solve_loads(trial *T, tricg_system *system, tricg_error *error)
{
    tricg_solver *solver = NULL;
    tricg_solver_options options = {sizeof options, .method = T->method->method};
    tricg_code code = tricg_solver_create(&solver, system, &options, error);
    if (code == TRICG_OK && T->method->from_single) {
        code = start_in_single(solver, error);
    }
    T->info.size = sizeof T->info;
    tricg_system_describe(system, &T->info);
    for (int column = 0; column < HARD_LOADS && code == TRICG_OK; column++) {
        const double *f = T->H.f[column];
        double *z = doubles(T->H.order);
        tricg_request request = {sizeof request, f, f + T->info.m, z, z + T->info.m, .rtol = 1e-8};
        request.max_iterations = options.method == TRICG_METHOD_DEFLATED ? 5000 : 0;
        tricg_result result = {.size = sizeof result};
        bool was_single = is_in_single(solver);
        code = tricg_solver_solve(solver, &request, &result, error);
        seen.single += is_in_single(solver);
        seen.left_single += was_single && !is_in_single(solver);
        if (code == TRICG_OK) {
            T->null_vectors = count_null_vectors(system, solver);
            T->z = z;
            judge(T, column, &result);
            count_inverse(T, &result);
        }
        free(z);
    }
    tricg_solver_free(solver);
    return code;
}

static hard_system with_blocks(const hard_system *H, const tcg_matrix *K)
{
    hard_system copy = *H;
    copy.field = calloc(H->order, sizeof *copy.field);
    assert_non_null(copy.field);
    for (int i = 0; i < H->order; i++) {
        copy.field[i] = tcg_block_of(K, i);
    }
    copy.counts[0] = K->m;
    copy.counts[1] = K->order - K->m;
    return copy;
}

static void try_method(trial *T)
{
    tricg_system *system = NULL;
    tricg_error error;
    tricg_matrix view = matrix_view(&T->H.K);
    tricg_code code = tricg_system_create_assembled(&system, &view, 0, NULL, &error);
    if (code == TRICG_OK) {
        T->by_blocks = with_blocks(&T->H, system->K);
        code = solve_loads(T, system, &error);
        free(T->by_blocks.field);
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
    print_message("%d in single precision, which %d others left\n", seen.single, seen.left_single);
    assert_int_equal(seen.faults, 0);
}

/* Pieces that disagree on the fields; an iteration that overlooks a weak support; vectors that
 * raised pivots or a missing tail hide; bounds with no room to spare. */
static void rare_draws(void **state)
{
    (void)state;
    static const int SEEDS[] = {8627, 8687, 5586, 9785, 7829, 713, 3557, 4301, 7313};
    for (int k = 0; k < COUNT(SEEDS); k++) {
        check_seed(SEEDS[k]);
    }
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
    assert_true(seen.single > 0 && seen.ldl > seen.single);
    assert_true(seen.left_single > 0);
    assert_true(seen.lu_symmetric > 0);
    assert_true(seen.lu_unsymmetric > 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest search[] = {cmocka_unit_test(every_family_by_every_method)};
    const struct CMUnitTest coverage[] = {cmocka_unit_test(rare_draws),
                                          cmocka_unit_test(nearly_every_load_was_judged),
                                          cmocka_unit_test(every_inverse_served)};
    seeds = argc > 1 ? (int)strtol(argv[1], NULL, 10) : seeds;
    first_seed = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 0;
    dump_folder = argc > 3 ? argv[3] : NULL;
    int failed = cmocka_run_group_tests(search, NULL, NULL);
    return failed + (argc > 1 ? 0 : cmocka_run_group_tests(coverage, NULL, NULL));
}
