ctl_io_dep = declare_dependency(
  link_with: static_library(
    'ctl-io',
    files('failure.c', 'market.c', 'matrix.c', 'output.c', 'scan.c', 'source.c'),
    dependencies: [dependency('zlib'), math_dep],
  ),
  include_directories: '..',
)
