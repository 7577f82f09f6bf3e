lib_test_deps = [tricg_internal_dep, stokes_dep, cmocka_dep]

lib_test_support = static_library(
  'lib-test-support',
  files('support/flow.c', 'support/models.c', 'support/oracle.c', 'support/problem.c'),
  dependencies: lib_test_deps,
)

foreach name : [
  'allocation',
  'batch',
  'choices',
  'history',
  'input',
  'kernels',
  'outcomes',
  'paper',
  'properties',
  'sharing',
  'small',
  'stokes',
]
  test(
    name,
    executable(
      'test_' + name,
      'test_' + name + '.c',
      link_with: lib_test_support,
      link_args: name == 'allocation' ? ['-Wl,--wrap=aligned_alloc'] : [],
      dependencies: lib_test_deps,
    ),
    suite: 'lib',
    env: {'OPENBLAS_NUM_THREADS': '1', 'OMP_THREAD_LIMIT': '1'},
    timeout: 300,
  )
endforeach
