project(
  'tricg',
  'c',
  version: '0.3.0',
  meson_version: '>=1.0.0',
  default_options: ['c_std=c11', 'warning_level=3', 'buildtype=release'],
)

cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DTRICG_VERSION="@0@"'.format(meson.project_version()),
  cc.get_supported_arguments(
    '-Wcast-qual',
    '-Wconversion',
    '-Wformat=2',
    '-Wmissing-prototypes',
    '-Wno-sign-conversion',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wundef',
    '-Wvla',
    '-Wwrite-strings',
  ),
  language: 'c',
)

with_solver = get_option('solver').disable_auto_if(meson.is_subproject()).allowed()
math_dep = cc.find_library('m')
threads_dep = dependency('threads')
nng_dep = cc.find_library('nng', has_headers: 'nng/nng.h') # it has no pkg-config file

# Debian's Python comes first, since the modules are Debian's.
python = find_program('/usr/bin/python3', 'python3', required: with_solver)

subdir('proto')
subdir('client/lib')
if with_solver
  subdir('lib')
  subdir('daemon')
  subdir('client/models')
  subdir('client/ctl')
  subdir('client/examples')
  subdir('petsc')
endif
if python.found() and not meson.is_subproject()
  subdir('client/python')
endif
with_octave = false
if not meson.is_subproject() or get_option('octave').enabled()
  subdir('client/octave')
endif
subdir('deploy')
if with_solver and get_option('tests').allowed()
  subdir('tests')
endif
