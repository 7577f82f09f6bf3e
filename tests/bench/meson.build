shared_library('bench-stokes', '../../client/examples/stokes.c', dependencies: math_dep)

executable(
  'bench-step',
  'step.c',
  include_directories: '../lib',
  link_with: lib_test_support,
  dependencies: lib_test_deps,
)

executable(
  'bench-echo',
  'echo.c',
  include_directories: tricg_private_include,
  dependencies: [tricg_client_dep, nng_dep],
)
