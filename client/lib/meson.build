client_include = include_directories('../include')

client_static = static_library(
  'tricg-client-internal',
  files(
    'background.c',
    'call.c',
    'handle.c',
    'lifetime.c',
    'link.c',
    'load.c',
    'older.c',
    'progress.c',
    'request.c',
    'retry.c',
    'solve.c',
    'svd.c',
    'written.c',
  ),
  include_directories: client_include,
  dependencies: [proto_dep, nng_dep],
  gnu_symbol_visibility: 'hidden',
)

client_shared = shared_library(
  'tricg-client',
  link_whole: client_static,
  dependencies: [proto_dep, nng_dep],
  version: meson.project_version(),
  install: true,
)
install_headers('../include/tricg-client.h', '../fortran/tricg.f90')

tricg_client_dep = declare_dependency(link_with: client_shared, include_directories: client_include)
meson.override_dependency('tricg-client', tricg_client_dep)

# For tricgctl and the tests.
tricg_client_internal_dep = declare_dependency(
  link_with: client_static,
  include_directories: [client_include, include_directories('.')],
  dependencies: [proto_dep, nng_dep],
)
