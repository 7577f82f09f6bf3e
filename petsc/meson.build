petsc_sources = files(
  'block.c',
  'cache.c',
  'dormant.c',
  'entries.c',
  'factor.c',
  'inner.c',
  'ksp.c',
  'matrix.c',
  'norms.c',
  'options.c',
  'orient.c',
  'products.c',
  'rows.c',
  'signs.c',
  'solve.c',
  'split.c',
  'vectors.c',
  'verdict.c',
  'version.c',
  'weight.c',
)

with_petsc = false
if get_option('petsc').disabled()
  subdir_done()
endif

subdir('find')
if petsc_obstacle != ''
  if get_option('petsc').enabled()
    error('The PETSc plug-in cannot be built: ' + petsc_obstacle)
  endif
  message('Skipping the PETSc plug-in: ' + petsc_obstacle)
  subdir_done()
endif

with_petsc = true
tricg_petsc = shared_library(
  'tricg-petsc',
  petsc_sources,
  dependencies: [tricg_dep, petsc_deps],
  gnu_symbol_visibility: 'hidden',
  install: true,
  install_rpath: '$ORIGIN',
)
