#include "dormant.h"

static const char SCALE[] = "tricgdr_scale";

static PetscErrorCode skip_set_up(PC pc)
{
    (void)pc;
    return 0;
}

static PetscErrorCode skip_around_solve(PC pc, KSP ksp, Vec rhs, Vec solution)
{
    (void)pc, (void)ksp, (void)rhs, (void)solution;
    return 0;
}

static PetscErrorCode multiply_by_scale(PC pc, Vec in, Vec out)
{
    PetscObject scale;
    PetscReal value = 1;
    PetscFunctionBegin;
    PetscCall(PetscObjectQuery((PetscObject)pc, SCALE, &scale));
    PetscCall(scale ? VecSum((Vec)scale, &value) : 0);
    PetscCall(VecAXPBY(out, value, 0, in));
    PetscFunctionReturn(0);
}

static PetscErrorCode view_as_unused(PC pc, PetscViewer viewer)
{
    PetscBool is_text;
    (void)pc;
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompare((PetscObject)viewer, PETSCVIEWERASCII, &is_text));
    PetscCall(is_text ? PetscViewerASCIIPrintf(viewer, "  not used by tricgdr\n") : 0);
    PetscFunctionReturn(0);
}

/* Each is treated on its own, since a PC's setters may replace any of them at any time. */
#define EACH_OPERATION_BUT_SET_UP(DO)     \
    DO(setuponblocks, skip_set_up)        \
    DO(presolve, skip_around_solve)       \
    DO(postsolve, skip_around_solve)      \
    DO(apply, multiply_by_scale)          \
    DO(applytranspose, multiply_by_scale) \
    DO(view, view_as_unused)

#define LULL(name, idle)                  \
    if (D->pc->ops->name != (idle)) {     \
        D->awake.name = D->pc->ops->name; \
        D->pc->ops->name = (idle);        \
    }

#define WAKE(name, idle)                  \
    if (D->pc->ops->name == (idle)) {     \
        D->pc->ops->name = D->awake.name; \
    }

/* These make their sub-KSPs when they are set up, and factor nothing yet. */
static PetscErrorCode set_up_if_split(PC pc, PetscBool *is_split)
{
    PetscFunctionBegin;
    PetscCall(PetscObjectTypeCompareAny((PetscObject)pc, is_split, PCFIELDSPLIT, PCBJACOBI, PCASM,
                                        PCGASM, ""));
    if (*is_split) {
        PetscCall(PetscPushErrorHandler(PetscReturnErrorHandler, NULL));
        int failed = PCSetUp(pc) != 0;
        PetscCall(PetscPopErrorHandler());
        PetscCallMPI(MPI_Allreduce(MPI_IN_PLACE, &failed, 1, MPI_INT, MPI_LOR,
                                   PetscObjectComm((PetscObject)pc)));
        PetscCall(failed ? PCSetType(pc, PCNONE) : 0);
    }
    PetscFunctionReturn(0);
}

/* What a PC has made would go stale while it sleeps. */
static PetscErrorCode forget_factors(PC pc)
{
    Mat operators[2];
    PetscFunctionBegin;
    PetscCall(PCGetOperators(pc, &operators[0], &operators[1]));
    PetscCall(PetscObjectReference((PetscObject)operators[0]));
    PetscCall(PetscObjectReference((PetscObject)operators[1]));
    PetscCall(PCReset(pc));
    PetscCall(PCSetOperators(pc, operators[0], operators[1]));
    PetscCall(MatDestroy(&operators[0]));
    PetscCall(MatDestroy(&operators[1]));
    PetscFunctionReturn(0);
}

PetscErrorCode dormant_lull(dormant *D, KSP ksp)
{
    PC pc;
    PCType type;
    PetscBool is_split;
    PetscFunctionBegin;
    PetscCall(KSPGetPC(ksp, &pc));
    if (pc != D->pc) {
        PetscCall(dormant_wake(D));
        PetscCall(PetscObjectReference((PetscObject)pc));
        D->pc = pc;
    }
    PetscCall(PCGetType(pc, &type));
    PetscCall(type ? 0 : PCSetType(pc, PCNONE));
    PetscCall(set_up_if_split(pc, &is_split));
    if (!is_split) {
        PetscCall(pc->setupcalled && pc->ops->setup != skip_set_up ? forget_factors(pc) : 0);
        LULL(setup, skip_set_up)
    }
    EACH_OPERATION_BUT_SET_UP(LULL)
    PetscCall(PCSetFailedReason(pc, PC_NOERROR));
    PetscFunctionReturn(0);
}

PetscErrorCode dormant_wake(dormant *D)
{
    PetscFunctionBegin;
    if (D->awake.apply) { /* or else another KSP that shares the PC has lulled it */
        if (D->pc->ops->setup == skip_set_up) {
            D->pc->setupcalled = PETSC_FALSE;
        }
        WAKE(setup, skip_set_up)
        EACH_OPERATION_BUT_SET_UP(WAKE)
        PetscCall(PetscObjectCompose((PetscObject)D->pc, SCALE, NULL));
    }
    PetscCall(PCDestroy(&D->pc));
    *D = (dormant){0};
    PetscFunctionReturn(0);
}

/* A PC's operations get no context of ours, so the number travels with it as a vector of one. */
PetscErrorCode dormant_set_scale(const dormant *D, double scale)
{
    Vec holder;
    PetscFunctionBegin;
    PetscCall(VecCreateSeq(PETSC_COMM_SELF, 1, &holder));
    PetscCall(VecSet(holder, scale));
    PetscCall(PetscObjectCompose((PetscObject)D->pc, SCALE, (PetscObject)holder));
    PetscCall(VecDestroy(&holder));
    PetscFunctionReturn(0);
}
