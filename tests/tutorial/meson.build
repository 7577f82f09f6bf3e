# tests/run.sh leaves these out. Each is skipped if its program is not installed.
routes = {
  'fenicsx-python': [[files('test_fenicsx.py'), 'Routes.test_python'], []],
  'freefem': [files('test_freefem.py'), []],
}
if with_petsc
  routes += {'fenicsx-petsc': [[files('test_fenicsx.py'), 'Routes.test_petsc'], [tricg_petsc]]}
endif

foreach name, route : routes
  test(
    name,
    python,
    args: route[0],
    depends: languages['depends'] + route[1],
    env: languages['env'],
    suite: 'tutorial',
    is_parallel: false,
    timeout: 600,
  )
endforeach
