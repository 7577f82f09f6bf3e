shared_library('bench-stokes', '../../client/models/stokes.c', dependencies: math_dep)

executable('bench-step', 'step.c', dependencies: lib_support_dep)

executable(
  'bench-echo',
  'echo.c',
  include_directories: tricg_private_include,
  dependencies: [tricg_client_dep, nng_dep],
)

executable('bench-read', 'read.c', dependencies: [ctl_io_dep, tricg_internal_dep])

# Debian has a build of MUMPS with SCOTCH, and one without.
foreach name : ['dmumps', 'dmumps_ptscotch']
  mumps_dep = meson.get_compiler('c').find_library(name, has_headers: 'dmumps_c.h', required: false)
  if mumps_dep.found()
    shared_library('bench-' + name, 'mumps.c', dependencies: mumps_dep)
  endif
endforeach
