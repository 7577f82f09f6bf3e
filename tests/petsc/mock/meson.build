# In a folder of its own, since PETSc finds a plug-in's entry point by the name of its file.
mock_petsc = shared_library(
  'tricg-petsc',
  petsc_sources,
  c_args: ['-include', meson.current_source_dir() / 'newer.h', '-Werror=incompatible-pointer-types'],
  dependencies: [tricg_dep, petsc_deps],
  gnu_symbol_visibility: 'hidden',
  override_options: ['optimization=0'],
  build_by_default: false,
)
