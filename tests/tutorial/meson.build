routes = {'fenicsx-python': ['Routes.test_python', []]}
if with_petsc
  routes += {'fenicsx-petsc': ['Routes.test_petsc', [tricg_petsc]]}
endif

foreach name, route : routes
  test(
    name,
    python,
    args: [files('test_fenicsx.py'), route[0]],
    depends: languages['depends'] + route[1],
    env: languages['env'],
    suite: 'tutorial',
    is_parallel: false,
    timeout: 600,
  )
endforeach
