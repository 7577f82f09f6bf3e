# CHOLMOD, UMFPACK, OpenBLAS and LAPACKE: by pkg-config, or else by the names that systems give their files.
#
# SuiteSparse has pkg-config files only from version 7.2, and Fedora's OpenBLAS has none. There
# libopenblasp is the build with threads, and holds LAPACKE too.
numerics = {}
foreach need : [
  {
    'name': 'CHOLMOD',
    'libraries': ['cholmod'],
    'headers': ['suitesparse/cholmod.h', 'cholmod.h'],
    'function': 'cholmod_l_start',
  },
  {
    'name': 'UMFPACK',
    'libraries': ['umfpack'],
    'headers': ['suitesparse/umfpack.h', 'umfpack.h'],
    'function': 'umfpack_dl_numeric',
  },
  {
    'name': 'openblas',
    'libraries': ['openblasp', 'openblas'],
    'headers': ['openblas/cblas.h', 'cblas.h'],
    'function': 'cblas_dgemm',
  },
  {
    'name': 'lapacke',
    'libraries': ['openblasp', 'openblas', 'lapacke'],
    'headers': ['lapacke.h', 'openblas/lapacke.h', 'lapacke/lapacke.h'],
    'function': 'LAPACKE_dsyev_work',
  },
]
  found = dependency(need['name'], required: false, include_type: 'system')
  if not found.found()
    # The sources name a header without its folder, and only the compiler knows where that is.
    flags = []
    located = false
    foreach header : need['headers']
      listing = run_command(
        cc.cmd_array(), get_option('c_args'), '-M', '-include', header, '-x', 'c', '/dev/null',
        check: false,
      )
      foreach path : listing.stdout().split()
        if not located and path.endswith('/' + header)
          located = true
          flags = header.contains('/') ? ['-isystem' + import('fs').parent(path)] : []
        endif
      endforeach
      if located
        break
      endif
    endforeach

    foreach name : located ? need['libraries'] : []
      candidate = cc.find_library(name, required: false)
      if candidate.found() and cc.has_function(need['function'], dependencies: candidate)
        found = declare_dependency(dependencies: candidate, compile_args: flags)
        break
      endif
    endforeach
  endif
  if not found.found()
    error(
      '@0@ is missing: pkg-config does not know it, and the compiler finds no @1@.'.format(
        need['name'],
        located ? 'lib' + ' or lib'.join(need['libraries']) + ' with ' + need['function'] : ' or '.join(need['headers']),
      ),
      'Install its development package, or set PKG_CONFIG_PATH, or CFLAGS and LDFLAGS.',
    )
  endif
  numerics += {need['name']: found}
endforeach

cholmod_dep = numerics['CHOLMOD']
umfpack_dep = numerics['UMFPACK']
openblas_dep = numerics['openblas']
lapacke_dep = numerics['lapacke']
