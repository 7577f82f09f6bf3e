tricg_include = include_directories('include')
tricg_private_include = include_directories('.', 'include')

subdir('find')
numerics_deps = [cholmod_dep, umfpack_dep, openblas_dep, lapacke_dep, math_dep, threads_dep]

instruction_sets = {'portable': []}
if host_machine.cpu_family() == 'x86_64'
  instruction_sets += {
    'avx2': ['-mavx2', '-mfma'],
    'avx512': ['-mavx512f', '-mavx512vl', '-mfma', '-mprefer-vector-width=512'],
  }
endif

kernel_sets = []
foreach name, flags : instruction_sets
  # Fusing a product into a sum would spoil the rounding errors that this one recovers.
  kernel_sets += static_library(
    'residual-' + name,
    'kernels/residual.c',
    c_args: flags + ['-DTCG_SET=' + name, '-ffp-contract=off'],
    include_directories: tricg_private_include,
    gnu_symbol_visibility: 'hidden',
  )
  kernel_sets += static_library(
    'rows-' + name,
    'kernels/rows.c',
    c_args: flags + ['-DTCG_SET=' + name, '-fno-trapping-math', '-fopenmp-simd'],
    include_directories: tricg_private_include,
    gnu_symbol_visibility: 'hidden',
  )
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
  foreach bits : [32, 64]
    kernel_sets += static_library(
      'ldl-@0@-@1@'.format(name, bits),
      'kernels/ldl/table.c',
      c_args: flags + [
        '-DTCG_SET=' + name,
        '-DTCG_BITS=@0@'.format(bits),
        '-ffp-contract=fast',
        '-fno-math-errno',
        '-fopenmp-simd',
      ],
      include_directories: tricg_private_include,
      dependencies: openblas_dep,
      gnu_symbol_visibility: 'hidden',
    )
  endforeach
endforeach

tricg_static = static_library(
  'tricg-internal',
  files(
    'base/budget.c',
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
    'direct/direct.c',
    'direct/ladder.c',
    'direct/probe.c',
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
    'image/old.c',
    'image/parts.c',
    'image/subspace.c',
    'image/system.c',
    'input/assembled.c',
    'input/census.c',
    'input/input.c',
    'input/penalties.c',
    'input/pieces.c',
    'input/separate.c',
    'input/sides.c',
    'input/signs.c',
    'input/symmetry.c',
    'input/weak.c',
    'input/weight.c',
    'iteration/bound.c',
    'iteration/iteration.c',
    'kernels/dispatch.c',
    'krylov/basis.c',
    'krylov/cg.c',
    'krylov/cg_step.c',
    'krylov/control.c',
    'krylov/drift.c',
    'krylov/project.c',
    'krylov/schur.c',
    'krylov/two_sided.c',
    'layout/columns.c',
    'layout/panels.c',
    'layout/supernodes.c',
    'layout/tree.c',
    'ldl/fronts.c',
    'ldl/ldl.c',
    'ldl/plan.c',
    'lu/lu.c',
    'matrix/blocks.c',
    'matrix/classify.c',
    'matrix/magnitudes.c',
    'matrix/matrix.c',
    'matrix/measure.c',
    'matrix/null.c',
    'matrix/residual.c',
    'ordering/analyse.c',
    'ordering/consider.c',
    'ordering/extend.c',
    'ordering/forecast.c',
    'ordering/nodes.c',
    'ordering/ordering.c',
    'ordering/outline.c',
    'ordering/postpone.c',
    'ordering/vertices.c',
    'setup/choose.c',
    'setup/factor.c',
    'setup/fold.c',
    'setup/inherit.c',
    'setup/null.c',
    'setup/products.c',
    'setup/survey.c',
    'setup/weight.c',
    'solve/assess.c',
    'solve/history.c',
    'solve/job.c',
    'solve/learn.c',
    'solve/outcome.c',
    'solve/pass.c',
    'solve/request.c',
    'solve/sizes.c',
    'solve/solve.c',
    'solve/start.c',
    'solve/vectors.c',
    'solve/verdict.c',
    'solve/workspace.c',
    'solver/account.c',
    'solver/advice.c',
    'solver/ahead.c',
    'solver/attempt.c',
    'solver/choose.c',
    'solver/climb.c',
    'solver/learn_policy.c',
    'solver/learning.c',
    'solver/make.c',
    'solver/serve.c',
    'solver/solver.c',
    'sparse/balance.c',
    'sparse/csr.c',
    'sparse/import.c',
    'sparse/levels.c',
    'sparse/schur.c',
    'sparse/symmetry.c',
    'split/products.c',
    'split/split.c',
    'split/whiten.c',
    'split/whitened.c',
    'system/create.c',
    'system/describe.c',
    'system/system.c',
  ),
  include_directories: tricg_private_include,
  c_args: ['-fopenmp-simd', '-ffp-contract=off'],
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
