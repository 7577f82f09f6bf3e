/* The program's PC, which tricgdr does not use: M and N are the preconditioner.
 *
 * PETSc sets up a KSP's PC in any case, which costs time and often fails on a saddle point. The PC
 * must yet keep its type and its parts, since the program may hold them, ask for them, or go back
 * to another Krylov type. So its operations are exchanged for idle ones, and later put back.
 */
#ifndef TRICG_PETSC_DORMANT_H
#define TRICG_PETSC_DORMANT_H

#include "compat.h"

#include <petsc/private/pcimpl.h>

typedef struct dormant {
    PC pc; /* NULL if there is none */
    struct _PCOps awake;
} dormant;

/* Also after the program has changed the PC, or given another. */
PetscErrorCode dormant_lull(dormant *D, KSP ksp);
PetscErrorCode dormant_wake(dormant *D);

/* Makes the PC multiply by this, and not by one. */
PetscErrorCode dormant_set_scale(const dormant *D, double scale);

#endif
