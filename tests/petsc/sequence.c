/* An ordinary PETSc program, which knows nothing of tricg. It solves a sequence of systems, and
 * prints a line of JSON for each, or one for an error on each rank.
 *
 *   -in FILE      K, H for preconditioners, a vector that is > 0 on the first block, each f
 *   -order n      of K
 *   -out FILE     each z
 *   -rtols a,b    a tolerance for each f
 *   -nest         make K a MATNEST
 *   -hollow       and leave out its blocks that are zero
 *   -own_test t   converge once the residual is below t, by a test of the program's own
 *   -fickle       which also accepts iteration 2, but only when it is first asked
 *   -wrapped_test converge by a test of the program's own, which only calls the default one
 *   -same_matrix  precondition from K, not H
 *   -empty_rank   give the last rank nothing
 *   -from_last    start from the last solution
 *   -double_at i  double K, or its first block in a nest, before solve i
 */
#include <petscksp.h>

enum { MOST_SOLVES = 100 };

static PetscBool flag(const char *name)
{
    PetscBool set = PETSC_FALSE;
    PetscCallAbort(PETSC_COMM_SELF, PetscOptionsGetBool(NULL, NULL, name, &set, NULL));
    return set;
}

static PetscErrorCode open_file(const char *option, PetscFileMode mode, PetscViewer *file)
{
    char path[PETSC_MAX_PATH_LEN] = "";
    PetscFunctionBegin;
    PetscCall(PetscOptionsGetString(NULL, NULL, option, path, sizeof path, NULL));
    PetscCall(PetscViewerBinaryOpen(PETSC_COMM_WORLD, path, mode, file));
    PetscFunctionReturn(0);
}

static PetscErrorCode load(PetscViewer file, Mat *X)
{
    PetscInt order = 0;
    PetscMPIInt rank;
    PetscMPIInt ranks;
    PetscFunctionBegin;
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-order", &order, NULL));
    PetscCallMPI(MPI_Comm_rank(PETSC_COMM_WORLD, &rank));
    PetscCallMPI(MPI_Comm_size(PETSC_COMM_WORLD, &ranks));
    ranks -= flag("-empty_rank") ? 1 : 0;
    PetscInt local = rank < ranks ? order / ranks + (rank < order % ranks) : 0;
    PetscCall(MatCreate(PETSC_COMM_WORLD, X));
    PetscCall(MatSetSizes(*X, local, local, order, order));
    PetscCall(MatLoad(*X, file));
    PetscFunctionReturn(0);
}

static PetscErrorCode nest(Mat *K, Vec marks, Vec zero)
{
    IS rows[2];
    Mat parts[4];
    PetscFunctionBegin;
    PetscCall(VecWhichGreaterThan(marks, zero, &rows[0]));
    PetscCall(VecWhichLessThan(marks, zero, &rows[1]));
    for (int i = 0; i < 4; i++) {
        PetscCall(MatCreateSubMatrix(*K, rows[i / 2], rows[i % 2], MAT_INITIAL_MATRIX, &parts[i]));
        PetscReal norm;
        PetscCall(MatNorm(parts[i], NORM_FROBENIUS, &norm));
        PetscCall(norm == 0 && flag("-hollow") ? MatDestroy(&parts[i]) : 0);
    }
    PetscCall(MatDestroy(K));
    PetscCall(MatCreateNest(PETSC_COMM_WORLD, 2, rows, 2, rows, parts, K));
    for (int i = 0; i < 4; i++) {
        PetscCall(MatDestroy(&parts[i]));
        PetscCall(ISDestroy(&rows[i % 2]));
    }
    PetscFunctionReturn(0);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is PETSc's */
static PetscErrorCode report(MPI_Comm comm, int line, const char *function, const char *file,
                             PetscErrorCode code, PetscErrorType type, const char *message,
                             void *context)
{
    (void)comm, (void)line, (void)function, (void)file, (void)context;
    if (type == PETSC_ERROR_INITIAL) {
        printf("{\"error\": \"%s\"}\n", message);
        fflush(stdout);
    }
    return code;
}

static PetscErrorCode own_test(KSP ksp, PetscInt iteration, PetscReal residual,
                               KSPConvergedReason *reason, void *tolerance)
{
    static PetscInt before = -1;
    (void)ksp;
    if (residual <= *(PetscReal *)tolerance || (flag("-fickle") && iteration == 2 && before != 2)) {
        *reason = KSP_CONVERGED_ATOL;
    }
    before = iteration;
    return 0;
}

static PetscErrorCode wrapped_test(KSP ksp, PetscInt iteration, PetscReal residual,
                                   KSPConvergedReason *reason, void *context)
{
    return KSPConvergedDefault(ksp, iteration, residual, reason, context);
}

static PetscErrorCode choose_test(KSP ksp, PetscReal *tolerance)
{
    void *context;
    PetscFunctionBegin;
    PetscCall(PetscOptionsGetReal(NULL, NULL, "-own_test", tolerance, NULL));
    PetscCall(*tolerance > 0 ? KSPSetConvergenceTest(ksp, own_test, tolerance, NULL) : 0);
    if (flag("-wrapped_test")) {
        PetscCall(KSPConvergedDefaultCreate(&context));
        PetscCall(KSPSetConvergenceTest(ksp, wrapped_test, context, KSPConvergedDefaultDestroy));
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode solve(KSP ksp, Vec f, Vec z, PetscReal rtol)
{
    PetscInt limit;
    PetscReal atol;
    PetscReal divtol;
    PetscInt iterations;
    PetscReal residual;
    const char *reason;
    PetscFunctionBegin;
    PetscCall(KSPGetTolerances(ksp, NULL, &atol, &divtol, &limit));
    PetscCall(KSPSetTolerances(ksp, rtol, atol, divtol, limit));
    PetscCall(PetscBarrier(NULL));
    double start = MPI_Wtime();
    PetscCall(KSPSolve(ksp, f, z));
    double seconds = MPI_Wtime() - start;
    PetscCall(KSPGetIterationNumber(ksp, &iterations));
    PetscCall(KSPGetResidualNorm(ksp, &residual));
    PetscCall(KSPGetConvergedReasonString(ksp, &reason));
    PetscCall(PetscPrintf(
        PETSC_COMM_WORLD,
        "{\"iterations\": %d, \"reason\": \"%s\", \"residual\": \"%.17e\", \"seconds\": %.6e}\n",
        (int)iterations, reason, residual, seconds));
    PetscFunctionReturn(0);
}

static PetscErrorCode run(void)
{
    PetscViewer in;
    PetscViewer out;
    Mat K;
    Mat H;
    Vec f;
    Vec z;
    KSP ksp;
    PetscReal rtols[MOST_SOLVES];
    PetscInt solves = MOST_SOLVES;
    PetscInt double_at = -1;
    PetscReal tolerance = 0;
    PetscFunctionBegin;
    PetscCall(PetscOptionsGetRealArray(NULL, NULL, "-rtols", rtols, &solves, NULL));
    PetscCall(PetscOptionsGetInt(NULL, NULL, "-double_at", &double_at, NULL));
    PetscCall(open_file("-in", FILE_MODE_READ, &in));
    PetscCall(open_file("-out", FILE_MODE_WRITE, &out));
    PetscCall(load(in, &K));
    PetscCall(load(in, &H));
    PetscCall(MatSetOption(H, MAT_SPD, PETSC_TRUE));
    PetscCall(MatCreateVecs(K, &z, &f));
    PetscCall(VecLoad(f, in));
    Mat doubled = K;
    if (flag("-nest")) {
        PetscCall(nest(&K, f, z));
        PetscCall(MatNestGetSubMat(K, 0, 0, &doubled));
    }
    PetscCall(KSPCreate(PETSC_COMM_WORLD, &ksp));
    PetscCall(KSPSetOperators(ksp, K, flag("-same_matrix") ? K : H));
    PetscCall(KSPSetInitialGuessNonzero(ksp, flag("-from_last")));
    PetscCall(KSPSetFromOptions(ksp));
    PetscCall(choose_test(ksp, &tolerance));
    for (int i = 0; i < solves; i++) {
        PetscCall(i == double_at ? MatScale(doubled, 2) : 0);
        PetscCall(VecLoad(f, in));
        PetscCall(solve(ksp, f, z, rtols[i]));
        PetscCall(VecView(z, out));
    }
    PetscCall(KSPDestroy(&ksp));
    PetscCall(MatDestroy(&K));
    PetscCall(MatDestroy(&H));
    PetscCall(VecDestroy(&f));
    PetscCall(VecDestroy(&z));
    PetscCall(PetscViewerDestroy(&in));
    PetscCall(PetscViewerDestroy(&out));
    PetscFunctionReturn(0);
}

/* After an error every rank must still reach the end. */
int main(int argc, char **argv)
{
    PetscCall(PetscInitialize(&argc, &argv, NULL, NULL));
    PetscCall(PetscPushErrorHandler(report, NULL));
    PetscErrorCode failure = run();
    PetscCall(PetscBarrier(NULL));
    return failure ? MPI_Finalize() : PetscFinalize();
}
