cmocka_dep = dependency('cmocka', required: get_option('tests'))
if not cmocka_dep.found()
  message('Skipping the tests, which need cmocka')
  subdir_done()
endif

has_scipy = run_command(python, '-c', 'import scipy', check: false).returncode() == 0
if not has_scipy
  message('Skipping the tests that need SciPy')
endif

test('layers', python, args: files('layers.py'))

subdir('lib')
subdir('support')
subdir('ctl')
subdir('service')
subdir('data')
subdir('bench')
subdir('deploy')
subdir('languages')
if with_petsc
  subdir('petsc')
endif
if has_scipy
  subdir('tutorial')
endif
if get_option('fuzz')
  subdir('fuzz')
endif
