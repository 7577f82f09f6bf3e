fuzz_flags = {'link_args': '-fsanitize=fuzzer'}

foreach name : ['frame', 'state']
  executable('fuzz-' + name, name + '.c', dependencies: daemon_dep, kwargs: fuzz_flags)
endforeach
