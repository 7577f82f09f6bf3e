support_dep = declare_dependency(
  link_with: static_library(
    'test-support',
    files('daemon.c', 'scratch.c'),
    dependencies: [cmocka_dep, cjson_dep],
  ),
  include_directories: '.',
  dependencies: [cmocka_dep, proto_dep],
)

# For the tests that run the programs, and judge their answers with the library tests' oracle.
end_to_end_deps = [support_dep, lib_support_dep, tricg_client_internal_dep]
end_to_end = {
  'depends': [tricgd_exe, tricgctl_exe, stokes_flow_exe],
  'env': {
    'OPENBLAS_NUM_THREADS': '1',
    'OMP_THREAD_LIMIT': '1',
    'PYTHONDONTWRITEBYTECODE': '1',
    'PYTHONPATH': meson.current_source_dir(),
    'STOKES_FLOW': stokes_flow_exe.full_path(),
    'TRICGCTL': tricgctl_exe.full_path(),
    'TRICGD': tricgd_exe.full_path(),
    'TRICG_BUILD_DIR': meson.project_build_root(),
  },
}
