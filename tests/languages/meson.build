no_flock = shared_module('no-flock', 'no_flock.c')

languages = {
  'depends': end_to_end['depends'] + wave_exes + [client_shared, no_flock],
  'env': end_to_end['env'] + {
    'PYTHONPATH': meson.project_source_root() / 'client/python:' + end_to_end['env']['PYTHONPATH'],
    'TRICG_CLIENT_LIBRARY': client_shared.full_path(),
    'TRICG_NO_FLOCK': no_flock.full_path(),
  },
}

names = [
  'cvxopt',
  'examples',
  'findings',
  'fortran',
  'implicit',
  'jobs',
  'petsc4py',
  'pressure',
  'python',
  'scipy',
  'surroundings',
  'systems',
]

octave_cli = find_program('octave-cli', required: false)
if with_octave and octave_cli.found()
  names += 'octave'
  languages += {
    'depends': languages['depends'] + tricg_mex,
    'env': languages['env'] + {
      'OCTAVE': octave_cli.full_path(),
      'OCTAVE_PATH': '@0@/client/octave:@1@/client/octave'.format(
        meson.project_source_root(),
        meson.project_build_root(),
      ),
    },
  }
endif

if has_scipy
  foreach name : names
    test(name, python, args: files('test_' + name + '.py'), suite: 'languages', timeout: 300, kwargs: languages)
  endforeach
endif
