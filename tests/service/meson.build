foreach name : ['lifetime', 'sharing', 'solving', 'wire']
  test(
    name,
    executable('test_' + name, 'test_' + name + '.c', 'calls.c', dependencies: end_to_end_deps),
    suite: 'service',
    timeout: 300,
    kwargs: end_to_end,
  )
endforeach
