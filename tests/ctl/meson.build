scratch_dep = declare_dependency(
  link_with: static_library('scratch', 'scratch.c', dependencies: cmocka_dep),
  include_directories: '.',
  dependencies: cmocka_dep,
)

foreach name : ['read', 'write']
  test(
    name,
    executable(
      'test_' + name,
      'test_' + name + '.c',
      dependencies: [ctl_io_dep, scratch_dep, dependency('zlib')],
    ),
    suite: 'ctl',
  )
endforeach
