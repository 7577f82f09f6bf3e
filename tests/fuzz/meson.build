foreach name, parts : {'files': ctl_io_dep, 'frame': daemon_dep, 'state': daemon_dep}
  executable('fuzz-' + name, name + '.c', dependencies: parts, link_args: '-fsanitize=fuzzer')
endforeach
