tricg_include = include_directories('include')
