test(
  'public',
  executable('test_public', 'test_public.c', dependencies: end_to_end_deps),
  suite: 'data',
  timeout: 1800,
  priority: 1, # the longest goes first
  kwargs: end_to_end,
)
