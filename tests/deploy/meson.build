test(
  'units',
  find_program('test_units.sh'),
  args: unit_files + [tricgd_exe.full_path()],
  suite: 'deploy',
  kwargs: end_to_end,
)
test('slurm', find_program('test_slurm.sh'), suite: 'deploy', kwargs: end_to_end)
