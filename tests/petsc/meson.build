sequence_exe = executable('sequence', 'sequence.c', dependencies: petsc_deps)

if has_scipy
  test(
    'plugin',
    python,
    args: files('test_plugin.py'),
    depends: end_to_end['depends'] + [sequence_exe, tricg_petsc],
    env: end_to_end['env'],
    suite: 'petsc',
    is_parallel: false,
    timeout: 900,
  )
endif
