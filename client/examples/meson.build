stokes_flow_exe = executable(
  'stokes-flow',
  'stokes-flow.c',
  dependencies: [stokes_dep, tricg_client_dep],
)

wave_exes = []
foreach name, library : {
  'client': tricg_client_dep,
  'overlap': tricg_client_dep,
  'library': tricg_dep,
  'server': tricg_dep,
}
  wave_exes += executable('wave-' + name, 'wave-' + name + '.c', dependencies: [library, math_dep])
endforeach
