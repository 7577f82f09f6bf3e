/* Whether a matrix is as it was. Many programs assemble the same one before every solve. */
#include "plugin.h"

#include <petsc/private/petscimpl.h>

/* A nest does not notice when one of its blocks changes. */
static PetscErrorCode list_parts(Mat K, Mat parts[VERSION_PARTS], PetscBool *nested)
{
    PetscFunctionBegin;
    PetscCall(is_nest(K, nested));
    parts[0] = K;
    for (int i = 1; i < VERSION_PARTS; i++) {
        parts[i] = NULL;
        PetscCall(*nested ? MatNestGetSubMat(K, (i - 1) / 2, (i - 1) % 2, &parts[i]) : 0);
    }
    PetscFunctionReturn(0);
}

static PetscErrorCode agree_on(Mat K, int *any)
{
    PetscFunctionBegin;
    PetscCallMPI(
        MPI_Allreduce(MPI_IN_PLACE, any, 1, MPI_INT, MPI_LOR, PetscObjectComm((PetscObject)K)));
    PetscFunctionReturn(0);
}

/* A nest's blocks are used in place, so others will not do even if they have the same entries. */
static PetscErrorCode compare_entries(Mat parts[VERSION_PARTS], bool nested, const version *before,
                                      version *now, int *changed)
{
    PetscFunctionBegin;
    *changed = (nested || before->nested) && memcmp(now->id, before->id, sizeof now->id) != 0;
    for (int i = nested; i < VERSION_PARTS; i++) {
        bool readable = true;
        PetscCall(parts[i] ? digest_entries(parts[i], &now->digest[i], &readable) : 0);
        *changed |= !readable || now->digest[i] != before->digest[i];
    }
    PetscCall(agree_on(parts[0], changed));
    PetscFunctionReturn(0);
}

PetscErrorCode follow_version(Mat K, version *known, bool *changed)
{
    Mat parts[VERSION_PARTS];
    PetscBool nested;
    PetscFunctionBegin;
    PetscCall(list_parts(K, parts, &nested));
    version now = {.nested = nested};
    int touched = 0;
    for (int i = 0; i < VERSION_PARTS; i++) {
        PetscCall(parts[i] ? PetscObjectGetId((PetscObject)parts[i], &now.id[i]) : 0);
        PetscCall(parts[i] ? PetscObjectStateGet((PetscObject)parts[i], &now.state[i]) : 0);
        touched |= now.id[i] != known->id[i] || now.state[i] != known->state[i];
    }
    PetscCall(agree_on(K, &touched));
    if (touched) {
        PetscCall(compare_entries(parts, nested, known, &now, &touched));
        *known = now;
    }
    *changed = *changed || touched;
    PetscFunctionReturn(0);
}
