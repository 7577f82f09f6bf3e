# From version 10, Octave loads only what its own mkoctfile has linked. Before 7 it lacks jsondecode.
octave_config = find_program('octave-config', version: ['>=7', '<10'], required: get_option('octave'))
if octave_config.found()
  octave = {}
  foreach name : ['OCTINCLUDEDIR', 'OCTAVE_HOME', 'LOCALAPIOCTFILEDIR']
    octave += {name: run_command(octave_config, '--print', name, check: false).stdout().strip()}
  endforeach
  mex_dep = declare_dependency(compile_args: '-isystem' + octave['OCTINCLUDEDIR'])
  with_octave = cc.check_header('mex.h', dependencies: mex_dep, required: get_option('octave'))
endif
if not with_octave
  if not get_option('octave').disabled()
    message('Skipping the Octave package, which needs the headers of Octave 7, 8 or 9 (octave-dev)')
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
