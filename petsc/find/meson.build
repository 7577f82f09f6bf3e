# Sets petsc_deps, or else says in petsc_obstacle why the plug-in cannot be built.
fs = import('fs')
petsc_obstacle = ''

petsc_dep = dependency('PETSc', 'petsc', method: 'pkg-config', required: false, include_type: 'system')
if not petsc_dep.found()
  petsc_obstacle = 'pkg-config finds no PETSc; install it, or name its folder in PKG_CONFIG_PATH'
  subdir_done()
endif

petsc_name = 'PETSc ' + petsc_dep.version()
if petsc_dep.version().version_compare('<3.18')
  petsc_obstacle = petsc_name + ' is older than 3.18'
  subdir_done()
endif

foreach need : [
  ['PETSC_USE_COMPLEX', false, 'is built for complex numbers'],
  ['PETSC_USE_REAL_DOUBLE', true, 'is not built for double precision'],
  ['PETSC_USE_SHARED_LIBRARIES', true, 'has no shared library'],
]
  if not cc.has_header('petscconf.h', dependencies: petsc_dep)
    petsc_obstacle = 'the headers of @0@ are not installed'.format(petsc_name)
  elif cc.has_header_symbol('petscconf.h', need[0], dependencies: petsc_dep) != need[1]
    petsc_obstacle = petsc_name + ' ' + need[2]
  endif
  if petsc_obstacle != ''
    subdir_done()
  endif
endforeach

# PETSc.pc leaves MPI to the compiler wrapper that it names, so that is asked before any other.
# PETSc's headers refuse an MPI that is not their own.
mpi_probe = '''#include <petscsys.h>
int main(int argc, char **argv)
{
    return PetscInitialize(&argc, &argv, 0, 0) || MPI_Barrier(PETSC_COMM_WORLD);
}'''
petsc_deps = []
foreach source : ['no flags', 'its wrapper', 'mpi-c', 'ompi-c', 'mpich', 'impi', 'mpi']
  if source == 'no flags'
    mpi_dep = declare_dependency()
  elif source == 'its wrapper'
    wrapper = find_program(petsc_dep.get_variable('ccompiler', default_value: 'mpicc'), required: false)
    words = wrapper.found() ? run_command(wrapper, '-show', check: false).stdout().split() : []
    mpi_flags = {'compile_args': [], 'link_args': []}
    foreach word : words
      word = word.replace('"', '')
      if word.startswith('-I')
        mpi_flags += {'compile_args': mpi_flags['compile_args'] + ['-isystem' + word.substring(2)]}
      elif word.startswith('-L') or word.startswith('-l') or word.startswith('-Wl,')
        mpi_flags += {'link_args': mpi_flags['link_args'] + [word]}
      endif
    endforeach
    mpi_dep = declare_dependency(kwargs: mpi_flags)
  else
    mpi_dep = dependency(source, required: false, include_type: 'system', kwargs: source == 'mpi' ? {'language': 'c'} : {})
  endif
  if mpi_dep.found() and cc.links(mpi_probe, dependencies: [petsc_dep, mpi_dep], name: 'PETSc with MPI from ' + source)
    petsc_deps = [petsc_dep, mpi_dep, math_dep]
    break
  endif
endforeach
if petsc_deps.length() == 0
  petsc_obstacle = petsc_name + ' links with no MPI that can be found. Put its mpicc on the PATH, or see meson-logs/meson-log.txt'
  subdir_done()
endif

# The plug-in needs private headers, which any release may change. One unit is quicker than twenty,
# and so the static names of its files must differ.
whole_plugin = ''
foreach source : petsc_sources
  whole_plugin += '#include "@0@"\n'.format(meson.current_source_dir() / '..' / fs.name(source))
endforeach
if not cc.compiles(
  whole_plugin,
  name: 'the PETSc plug-in',
  args: ['-D_GNU_SOURCE', '-Werror=implicit-function-declaration', '-Werror=incompatible-pointer-types'],
  include_directories: tricg_include,
  dependencies: petsc_deps,
)
  petsc_obstacle = 'it does not compile against the headers of @0@; see meson-logs/meson-log.txt'.format(petsc_name)
endif
