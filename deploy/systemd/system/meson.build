unit_files += configure_file(
  input: 'tricgd.service.in',
  output: 'tricgd.service',
  configuration: paths,
  install_dir: 'lib/systemd/system',
)
install_data('tricg.sysusers', rename: 'tricg.conf', install_dir: 'lib/sysusers.d')
