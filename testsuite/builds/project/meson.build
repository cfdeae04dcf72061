project('project', 'c', 'cpp')

cc = meson.get_compiler('c')
config = configuration_data()
config.set('HAVE_RDTSC', cc.links(files('probe.c')))
config.set('HAVE_NO_SUCH_FUNCTION', cc.has_function('no_such_function'))
configure_file(output: 'config.h', configuration: config)

util = static_library('util', 'left/util.c', 'right/util.c')
executable('program', 'main.c', link_with: util)
executable('mixed', 'other.cc', 'seven.S', link_with: util)
