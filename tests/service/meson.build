service_dep = declare_dependency(
  link_with: static_library(
    'service-test-support',
    files('calls.c', 'peer.c'),
    dependencies: end_to_end_deps,
  ),
  include_directories: '.',
  dependencies: end_to_end_deps,
)

# Parts of the daemon that a test checks on their own.
parts = {'fairness': daemon_dep, 'limits': daemon_dep}

foreach name : [
  'access',
  'background',
  'changing',
  'fairness',
  'fixtures',
  'lifetime',
  'limits',
  'memory',
  'method',
  'model',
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
      'test_' + name + '.c',
      c_args: '-DFIXTURES="@0@"'.format(meson.current_source_dir() / 'fixtures'),
      dependencies: [service_dep, parts.get(name, [])],
    ),
    suite: 'service',
    timeout: 300,
    kwargs: end_to_end,
  )
endforeach
