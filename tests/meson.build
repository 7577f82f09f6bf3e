cmocka_dep = dependency('cmocka', required: get_option('tests'))
if not cmocka_dep.found()
  subdir_done()
endif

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
