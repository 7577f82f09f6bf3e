cmocka_dep = dependency('cmocka', required: get_option('tests'))
if not cmocka_dep.found()
  subdir_done()
endif

# Debian's Python comes first, since the modules are Debian's.
python = find_program('/usr/bin/python3', 'python3', required: false)
has_scipy = python.found() and run_command(python, '-c', 'import scipy', check: false).returncode() == 0

subdir('lib')
subdir('support')
subdir('ctl')
subdir('service')
subdir('data')
subdir('bench')
subdir('deploy')
if get_option('fuzz')
  subdir('fuzz')
endif
