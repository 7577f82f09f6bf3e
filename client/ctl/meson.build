subdir('io')

tricgctl_exe = executable(
  'tricgctl',
  files(
    'arguments.c',
    'command.c',
    'commands/generate.c',
    'commands/load.c',
    'commands/show.c',
    'commands/stats.c',
    'commands/submit.c',
    'commands/svd.c',
    'commands/traces.c',
    'commands/vectors.c',
    'help.c',
    'main.c',
    'outputs.c',
    'private.c',
    'progress.c',
    'reading_flags.c',
  ),
  dependencies: [tricg_client_internal_dep, ctl_io_dep, stokes_dep],
  install: true,
)
