stokes_dep = declare_dependency(
  link_with: static_library('stokes', 'stokes.c', dependencies: math_dep),
  include_directories: '.',
  dependencies: math_dep,
)
