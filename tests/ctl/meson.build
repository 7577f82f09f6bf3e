foreach name : ['read', 'write']
  test(
    name,
    executable(
      'test_' + name,
      'test_' + name + '.c',
      dependencies: [ctl_io_dep, support_dep, ctl_io_deps],
    ),
    suite: 'ctl',
  )
endforeach

test(
  'commands',
  executable('test_commands', 'test_commands.c', dependencies: end_to_end_deps),
  suite: 'ctl',
  timeout: 300,
  kwargs: end_to_end,
)

if has_scipy
  foreach name : ['assembled', 'formats', 'notices', 'programs', 'seeing', 'tables']
    test(name, python, args: files('test_' + name + '.py'), suite: 'ctl', timeout: 300, kwargs: end_to_end)
  endforeach
endif
