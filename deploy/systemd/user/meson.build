unit_files += configure_file(
  input: 'tricgd.service.in',
  output: 'tricgd.service',
  configuration: paths,
  install_dir: 'lib/systemd/user',
)
