no_flock = shared_module('no-flock', 'no_flock.c')

languages = {
  'depends': end_to_end['depends'] + wave_exes + [client_shared, no_flock],
  'env': end_to_end['env'] + {
    'PYTHONPATH': meson.project_source_root() / 'client/python:' + end_to_end['env']['PYTHONPATH'],
    'TRICG_CLIENT_LIBRARY': client_shared.full_path(),
    'TRICG_NO_FLOCK': no_flock.full_path(),
  },
}

if has_scipy
  foreach name : ['examples', 'fortran', 'implicit', 'jobs', 'petsc4py', 'pressure', 'python', 'scipy', 'surroundings', 'systems']
    test(name, python, args: files('test_' + name + '.py'), suite: 'languages', timeout: 300, kwargs: languages)
  endforeach
endif
