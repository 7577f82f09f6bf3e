test(
  'public',
  executable('test_public', 'test_public.c', dependencies: end_to_end_deps),
  suite: 'data',
  timeout: 1800,
  priority: 1, # the longest goes first
  kwargs: end_to_end,
)

if has_scipy
  foreach name : ['originals', 'simulations']
    test(name, python, args: files('test_' + name + '.py'), suite: 'data', timeout: 600, kwargs: end_to_end)
  endforeach
endif
