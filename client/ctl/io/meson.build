ctl_io_deps = [
  dependency('zlib'),
  dependency('libzip', include_type: 'system'),
  dependency('matio', include_type: 'system'),
  math_dep,
]

ctl_io_dep = declare_dependency(
  link_with: static_library(
    'ctl-io',
    files(
      'failure.c',
      'formats/binary.c',
      'formats/dialect.c',
      'formats/market.c',
      'formats/matlab.c',
      'formats/npy.c',
      'formats/npz.c',
      'formats/petsc.c',
      'formats/table.c',
      'matrix.c',
      'number.c',
      'output.c',
      'plot.c',
      'read.c',
      'scan.c',
      'source.c',
    ),
    dependencies: ctl_io_deps,
  ),
  include_directories: '..',
)
