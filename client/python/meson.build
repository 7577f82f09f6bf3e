folders = run_command(
  python,
  files('site_folder.py'),
  get_option('prefix'),
  get_option('prefix') / get_option('libdir'),
  check: true,
).stdout().strip().split('\n')

install_subdir(
  'tricg',
  install_dir: folders[0],
  strip_directory: true,
  exclude_directories: '__pycache__',
)
install_symlink(
  'libtricg-client.so.0',
  pointing_to: folders[1] / 'libtricg-client.so.0',
  install_dir: folders[0],
)
