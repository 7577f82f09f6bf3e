/* A mock, included ahead of each source: the installed PETSc, dressed as a 3.24 without MUMPS. It
 * has only the changes that we know to touch the plug-in, and the library beneath stays as it is.
 */
#include <petsc/private/kspimpl.h>
#include <petsc/private/pcimpl.h>

#if PETSC_VERSION_LT(3, 23, 0)
typedef PetscOptionItems *mock_option_items;
#define PetscOptionItems mock_option_items
#undef PETSC_VERSION_MINOR
#define PETSC_VERSION_MINOR 24
#endif

#undef PETSC_HAVE_MUMPS
#pragma GCC poison MatMumpsSetIcntl

/* Removed or deprecated, for the calls that we make, by 3.22: */
#undef PETSC_DEFAULT
#pragma GCC poison PCGetFailedReasonRank VecSetInf PETSC_DEFAULT
