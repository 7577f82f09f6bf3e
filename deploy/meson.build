paths = {'bindir': get_option('prefix') / get_option('bindir')}

unit_files = []
foreach manager : ['system', 'user']
  subdir('systemd' / manager)
endforeach
