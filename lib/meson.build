tricg_include = include_directories('include')
tricg_private_include = include_directories('.', 'include')

subdir('find')
numerics_deps = [cholmod_dep, openblas_dep, lapacke_dep, math_dep, threads_dep]

instruction_sets = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512vl', '-mfma', '-mprefer-vector-width=512'],
  }
endif

kernel_sets = []
foreach name, flags : instruction_sets
  foreach lanes : [1, 2, 4, 8]
    kernel_sets += static_library(
      'kernels-@0@-@1@'.format(name, lanes),
      ['kernels/lanes.c'] + (lanes == 1 ? ['kernels/vectors.c'] : []),
      c_args: flags + [
        '-DTCG_SET=' + name,
        '-DTCG_LANES=@0@'.format(lanes),
        '-ffp-contract=fast',
        '-fopenmp-simd',
      ],
      include_directories: tricg_private_include,
      gnu_symbol_visibility: 'hidden',
    )
  endforeach
endforeach

tricg_static = static_library(
  'tricg-internal',
  files(
    'base/error.c',
    'base/memory.c',
    'base/team.c',
    'deflation/cost.c',
    'deflation/cycle.c',
    'deflation/gssy.c',
    'deflation/learner.c',
    'deflation/ritz.c',
    'deflation/subspace.c',
    'deflation/tricg_dr.c',
    'direct/analyse.c',
    'direct/dense.c',
    'direct/direct.c',
    'direct/extend.c',
    'direct/factor.c',
    'direct/forecast.c',
    'direct/fronts.c',
    'direct/plan.c',
    'direct/postpone.c',
    'factor/analysis.c',
    'factor/canonical.c',
    'factor/cholesky.c',
    'factor/packer.c',
    'factor/repeats.c',
    'factor/root.c',
    'factor/singular.c',
    'factor/sweep.c',
    'image/image.c',
    'image/matrix.c',
    'image/subspace.c',
    'image/system.c',
    'input/assembled.c',
    'input/blocks.c',
    'input/create.c',
    'input/dirichlet.c',
    'input/inherit.c',
    'input/penalties.c',
    'input/sides.c',
    'input/signs.c',
    'input/weak.c',
    'input/weight.c',
    'kernels/dispatch.c',
    'krylov/basis.c',
    'krylov/cg.c',
    'krylov/cg_step.c',
    'krylov/control.c',
    'krylov/drift.c',
    'krylov/project.c',
    'krylov/schur.c',
    'krylov/two_sided.c',
    'layout/panels.c',
    'layout/supernodes.c',
    'layout/tree.c',
    'setup/choose.c',
    'setup/factor.c',
    'setup/fold.c',
    'setup/null.c',
    'setup/products.c',
    'setup/survey.c',
    'setup/weight.c',
    'solve/assess.c',
    'solve/carry.c',
    'solve/history.c',
    'solve/job.c',
    'solve/learn.c',
    'solve/outcome.c',
    'solve/refine.c',
    'solve/request.c',
    'solve/round.c',
    'solve/sizes.c',
    'solve/solve.c',
    'solve/vectors.c',
    'solve/workspace.c',
    'solver/advice.c',
    'solver/attempt.c',
    'solver/choose.c',
    'solver/factor.c',
    'solver/learning.c',
    'solver/price.c',
    'solver/serve.c',
    'solver/solver.c',
    'sparse/csr.c',
    'sparse/import.c',
    'sparse/levels.c',
    'sparse/schur.c',
    'sparse/symmetry.c',
    'system/budget.c',
    'system/gauge.c',
    'system/magnitudes.c',
    'system/null.c',
    'system/plain.c',
    'system/products.c',
    'system/system.c',
    'system/whiten.c',
    'system/whitened.c',
  ),
  include_directories: tricg_private_include,
  c_args: '-fopenmp-simd',
  dependencies: numerics_deps,
  link_whole: kernel_sets,
  gnu_symbol_visibility: 'hidden',
)

tricg_shared = shared_library(
  'tricg',
  link_whole: tricg_static,
  dependencies: numerics_deps,
  version: meson.project_version(),
  install: true,
)

tricg_dep = declare_dependency(
  link_with: tricg_shared,
  include_directories: tricg_include,
  dependencies: [openblas_dep, threads_dep],
)

meson.override_dependency('tricg', tricg_dep)
install_headers('include/tricg.h')

# For tests and benchmarks of the parts.
tricg_internal_dep = declare_dependency(
  link_with: tricg_static,
  include_directories: tricg_private_include,
  dependencies: numerics_deps,
)
