cmocka_dep = dependency('cmocka', required: get_option('tests'))
if not cmocka_dep.found()
  subdir_done()
endif

has_scipy = run_command(python, '-c', 'import scipy', check: false).returncode() == 0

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
if has_scipy and run_command(python, '-c', 'import dolfinx', check: false).returncode() == 0
  subdir('tutorial')
endif
if get_option('fuzz')
  subdir('fuzz')
endif
