service_dep = declare_dependency(
  link_with: static_library(
    'service-test-support',
    files('calls.c', 'peer.c'),
    dependencies: end_to_end_deps,
  ),
  include_directories: ['.', '../../daemon'],
  dependencies: end_to_end_deps,
)

# Parts of the daemon that a test checks on their own.
parts = {'fairness': files('../../daemon/base/counted.c', '../../daemon/work/share.c')}

foreach name : [
  'access',
  'background',
  'changing',
  'fairness',
  'lifetime',
  'memory',
  'sharing',
  'solving',
  'state',
  'watching',
  'wire',
]
  test(
    name,
    executable(
      'test_' + name,
      ['test_' + name + '.c', parts.get(name, [])],
      c_args: '-DFIXTURES="@0@"'.format(meson.current_source_dir() / 'fixtures'),
      dependencies: service_dep,
    ),
    suite: 'service',
    timeout: 300,
    kwargs: end_to_end,
  )
endforeach
