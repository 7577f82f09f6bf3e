shared_library('bench-stokes', '../../client/models/stokes.c', dependencies: math_dep)

executable('bench-step', 'step.c', dependencies: lib_support_dep)

executable(
  'bench-echo',
  'echo.c',
  include_directories: tricg_private_include,
  dependencies: [tricg_client_dep, nng_dep],
)

executable('bench-read', 'read.c', dependencies: [ctl_io_dep, tricg_internal_dep])
