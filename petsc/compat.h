/* All that differs between builds of PETSc, from 3.18 on. */
#ifndef TRICG_PETSC_COMPAT_H
#define TRICG_PETSC_COMPAT_H

#include <petscksp.h>

#if defined(PETSC_USE_COMPLEX) || !defined(PETSC_USE_REAL_DOUBLE)
#error "tricg needs a PETSc with real doubles."
#endif

#if PETSC_VERSION_GE(3, 23, 0)
typedef PetscOptionItems option_items;
#else
typedef PetscOptionItems *option_items;
#endif

/* MUMPS counts negative pivots only if it keeps the last front out of ScaLAPACK. */
#ifdef PETSC_HAVE_MUMPS
#define HAS_MUMPS true
#define count_negative_pivots(factor) MatMumpsSetIcntl(factor, 13, 1)
#else
#define HAS_MUMPS false
#define count_negative_pivots(factor) 0
#endif

#endif
