cjson_dep = dependency('libcjson', include_type: 'system')

proto_dep = declare_dependency(
  link_with: static_library(
    'proto',
    files(
      'address.c',
      'error.c',
      'frame.c',
      'json.c',
      'operation.c',
      'option.c',
      'printable.c',
      'stamp.c',
      'suggest.c',
      'text.c',
      'token.c',
    ),
    include_directories: '..',
    dependencies: [cjson_dep, math_dep, threads_dep],
    gnu_symbol_visibility: 'hidden',
  ),
  include_directories: '..',
  dependencies: [cjson_dep, math_dep, threads_dep],
)
