octave_config = find_program('octave-config', required: get_option('octave'))
if octave_config.found()
  octave = {}
  foreach name : ['VERSION', 'OCTINCLUDEDIR', 'OCTAVE_HOME', 'LOCALAPIOCTFILEDIR']
    octave += {name: run_command(octave_config, '--print', name, check: false).stdout().strip()}
  endforeach
  mex_dep = declare_dependency(compile_args: '-isystem' + octave['OCTINCLUDEDIR'])

  # Octave has jsondecode from version 7, and from 10 loads only what its mkoctfile has linked.
  if octave['VERSION'].version_compare('>=7') and octave['VERSION'].version_compare('<10')
    with_octave = cc.check_header('mex.h', dependencies: mex_dep)
  endif
endif
if not with_octave
  needs = 'needs the headers of Octave 7, 8 or 9 (octave-dev)'
  if get_option('octave').enabled()
    error('The Octave package ' + needs)
  elif get_option('octave').auto()
    message('Skipping the Octave package, which ' + needs)
  endif
  subdir_done()
endif

# Octave searches only under its own prefix.
libraries = get_option('prefix') / get_option('libdir')
octave_folder = octave['LOCALAPIOCTFILEDIR']
if get_option('prefix') != octave['OCTAVE_HOME']
  octave_folder = libraries / 'tricg/octave'
  message('Once it is installed, Octave needs OCTAVE_PATH=' + octave_folder)
endif

tricg_mex = shared_module(
  'tricg_mex',
  files(
    'gateway/answer.c',
    'gateway/call.c',
    'gateway/connection.c',
    'gateway/fail.c',
    'gateway/inputs.c',
    'gateway/private_daemon.c',
    'gateway/tricg_mex.c',
  ),
  name_prefix: '',
  name_suffix: 'mex',
  c_args: '-fexceptions', # Octave's errors pass through these functions
  link_args: [
    '-Wl,-z,nodelete', # nng's threads run until the process ends
    '-Wl,-Bsymbolic-functions', # the interpreter may have functions of the same names
  ],
  dependencies: [tricg_client_dep, mex_dep, threads_dep, math_dep],
  install: true,
  install_dir: octave_folder,
  install_rpath: get_option('prefix') == '/usr' ? '' : libraries,
)
install_subdir('+tricg', install_dir: octave_folder)
