stokes_dep = declare_dependency(
  link_with: static_library(
    'stokes',
    files('darcy.c', 'saddle.c', 'stokes.c', 'taylor_hood.c'),
    dependencies: math_dep,
  ),
  include_directories: '.',
  dependencies: math_dep,
)
