sequence_exe = executable('sequence', 'sequence.c', dependencies: petsc_deps)
subdir('mock')

test(
  'finding',
  python,
  args: files('test_finding.py'),
  env: end_to_end['env'],
  suite: 'petsc',
  timeout: 300,
)

if not has_scipy or not find_program('mpirun', required: false).found()
  message('Skipping the tests that run the PETSc plug-in: they need SciPy and mpirun')
  subdir_done()
endif

plugin_tests = ['plugin']
if run_command(
  python, '-c', 'import petsc4py; print(petsc4py.__version__)',
  check: false,
).stdout().startswith('.'.join([petsc_dep.version().split('.')[0], petsc_dep.version().split('.')[1], '']))
  plugin_tests += 'programs'
else
  message('Skipping the test "programs": it needs the petsc4py of PETSc ' + petsc_dep.version())
endif

# Ranks that are pinned, and spin while they wait, crawl on a busy machine.
sharing_cores = {'OMPI_MCA_hwloc_base_binding_policy': 'none', 'OMPI_MCA_mpi_yield_when_idle': '1'}

foreach name : plugin_tests
  test(
    name,
    python,
    args: files('test_' + name + '.py'),
    depends: end_to_end['depends'] + [sequence_exe, tricg_petsc, mock_petsc],
    env: end_to_end['env'] + sharing_cores,
    suite: 'petsc',
    is_parallel: false,
    timeout: 900,
  )
endforeach
