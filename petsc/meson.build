petsc_dep = dependency('PETSc', version: '>=3.18', required: get_option('petsc'), include_type: 'system')
mpi_dep = dependency('mpi-c', required: get_option('petsc'), include_type: 'system')
with_petsc = petsc_dep.found() and mpi_dep.found()
if with_petsc
  petsc_deps = [petsc_dep, mpi_dep, math_dep]
  tricg_petsc = shared_library(
    'tricg-petsc',
    files(
      'block.c',
      'cache.c',
      'factor.c',
      'ksp.c',
      'matrix.c',
      'options.c',
      'orient.c',
      'products.c',
      'rows.c',
      'signs.c',
      'solve.c',
      'split.c',
      'vectors.c',
      'weight.c',
    ),
    dependencies: [tricg_dep, petsc_deps],
    gnu_symbol_visibility: 'hidden',
    install: true,
    install_rpath: '$ORIGIN',
  )
endif
