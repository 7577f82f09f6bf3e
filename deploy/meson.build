# What `meson install` adds to the programs and libraries.
paths = {
  'bindir': get_option('prefix') / get_option('bindir'),
  'includedir': get_option('includedir'),
  'version': meson.project_version(),
}

descriptions = {'tricg-client': 'Client of the tricg solver service'}
if with_solver
  descriptions += {'tricg': 'Krylov methods for symmetric quasi-definite systems'}
endif
foreach name, description : descriptions
  import('pkgconfig').generate(
    name: name,
    description: description,
    libraries: ['-L${libdir}', '-l' + name],
    libraries_private: name == 'tricg' ? ['-lumfpack', '-lcholmod', '-llapacke', '-lopenblas'] : [],
  )
endforeach

cmake_dir = get_option('libdir') / 'cmake/tricg'
up = []
foreach folder : cmake_dir.split('/')
  up += '..'
endforeach
foreach name : ['tricgConfig.cmake', 'tricgConfigVersion.cmake']
  configure_file(
    input: 'cmake' / name + '.in',
    output: name,
    format: 'cmake@',
    configuration: paths + {'to_prefix': '/'.join(up)},
    install_dir: cmake_dir,
  )
endforeach

if not with_solver
  subdir_done()
endif

if meson.can_run_host_binaries()
  foreach name, program : {'tricgd': tricgd_exe, 'tricgctl': tricgctl_exe}
    custom_target(
      output: name + '.1',
      command: [python, files('manual.py'), program],
      capture: true,
      install: true,
      install_dir: get_option('mandir') / 'man1',
    )
  endforeach
else
  message('Skipping the man pages, which are made by running the programs')
endif

completions = get_option('datadir') / 'bash-completion/completions'
install_data('completion.bash', rename: 'tricgctl', install_dir: completions)
install_symlink('tricgd', pointing_to: 'tricgctl', install_dir: completions)

documents = get_option('datadir') / 'doc/tricg'
install_data('../README.md', install_dir: documents)
install_subdir('../docs', install_dir: documents)
install_data('slurm-job.sh', install_dir: documents / 'deploy')
install_subdir(
  '../client/examples',
  install_dir: documents / 'client',
  exclude_files: ['meson.build', 'stokes-flow.c'], # which needs client/models
)

unit_files = []
foreach manager : ['system', 'user']
  subdir('systemd' / manager)
endforeach
