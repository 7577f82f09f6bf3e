subdir('io')

tricgctl_exe = executable(
  'tricgctl',
  files(
    'arguments.c',
    'command.c',
    'help.c',
    'load.c',
    'main.c',
    'private.c',
    'show.c',
    'stats.c',
    'submit.c',
    'vectors.c',
  ),
  dependencies: [tricg_client_internal_dep, ctl_io_dep],
)
