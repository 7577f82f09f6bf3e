lib_support_deps = [tricg_internal_dep, stokes_dep, cmocka_dep, dependency('zlib')]

lib_support_dep = declare_dependency(
  link_with: static_library(
    'lib-test-support',
    files(
      'support/files.c',
      'support/flow.c',
      'support/hard/band.c',
      'support/hard/beams.c',
      'support/hard/bodies.c',
      'support/hard/constraints.c',
      'support/hard/draft.c',
      'support/hard/dump.c',
      'support/hard/exact.c',
      'support/hard/general.c',
      'support/hard/hard.c',
      'support/hard/interior.c',
      'support/hard/meshes.c',
      'support/models.c',
      'support/oracle.c',
      'support/problem.c',
      'support/scenario.c',
      'support/truth.c',
      'support/tape.c',
    ),
    dependencies: lib_support_deps,
  ),
  include_directories: '.',
  dependencies: lib_support_deps,
)

foreach name : [
  'allocation',
  'assembled',
  'batch',
  'choices',
  'factors',
  'fields',
  'hard',
  'history',
  'images',
  'input',
  'kernels',
  'outcomes',
  'paper',
  'products',
  'properties',
  'sharing',
  'small',
  'solver',
  'steps',
  'stokes',
  'versions',
]
  test(
    name,
    executable(
      'test_' + name,
      'test_' + name + '.c',
      link_args: name == 'allocation' ? ['-Wl,--wrap=aligned_alloc'] : [],
      dependencies: [lib_support_dep, cc.find_library('suitesparseconfig')],
    ),
    suite: 'lib',
    env: {'OPENBLAS_NUM_THREADS': '1', 'OMP_THREAD_LIMIT': '1'},
    timeout: 300,
  )
endforeach
