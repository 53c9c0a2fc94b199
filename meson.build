project(
  'tuff',
  'c',
  version: '0.1.0',
  license: 'MIT',
  meson_version: '>= 1.0',
  default_options: ['c_std=c17', 'warning_level=2', 'werror=true', 'optimization=2', 'debug=true', 'libdir=lib'],
)

cc = meson.get_compiler('c')
python = find_program(get_option('python'))
version = meson.project_version().split('.')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DTUFF_VERSION="@0@"'.format(meson.project_version()),
  '-DTUFF_VERSION_MAJOR=' + version[0],
  '-DTUFF_VERSION_MINOR=' + version[1],
  '-DTUFF_VERSION_PATCH=' + version[2],
  '-fvisibility=hidden',
  # Every SIMD level must round alike, and only some can fuse a product with a sum.
  '-ffp-contract=off',
  '-Wmissing-prototypes',
  '-Wshadow',
  '-Wvla',
  # Vulkan fixes the signatures, and a zero is the default of every member.
  '-Wno-unused-parameter',
  '-Wno-missing-field-initializers',
  language: 'c',
)
if get_option('b_sanitize') != 'none'
  add_project_arguments('-fno-sanitize-recover=all', language: 'c')
endif

libm = cc.find_library('m')
threads = dependency('threads')
jansson = dependency('jansson')
libdw = dependency('libdw')
xxhash = dependency('libxxhash')
loader = dependency('vulkan')

subdir('gen')
subdir('src')

# These stand here so that they are built at the top of the build folder.
driver = shared_library(
  'vulkan_tuff',
  api_sources,
  generated_dispatch,
  c_args: '-DVK_NO_PROTOTYPES',
  dependencies: core,
  link_args: ['-Wl,-Bsymbolic', '-Wl,--build-id', '-Wl,--version-script=' + meson.project_source_root() / 'src/api/exports.map'],
  link_depends: 'src/api/exports.map',
  install: true,
  install_dir: get_option('libdir') / 'tuff',
)
tuff = executable('tuff', cli_sources, dependencies: core, install: true)
manifest = configure_file(
  input: 'src/api/manifest.json.in',
  output: 'tuff_icd.json',
  configuration: {'folder': '.'},
)

subdir('tests')
subdir('examples')
subdir('bench')
