project('example', 'c', meson_version: '>= 0.55')

# To use another fsnc, as when cross-compiling, name it under [binaries] in a file given to --native-file.
fsnc = find_program('fsnc', native: true)

spring = custom_target('spring',
  input: 'spring.fsn',
  output: ['spring.c', 'spring.h'],
  command: [fsnc, '@INPUT@', '-o', '@OUTPUT0@', '--depfile', '@DEPFILE@'],
  depfile: 'spring.d')

executable('example', 'main.c', spring,
  dependencies: meson.get_compiler('c').find_library('m', required: false))
