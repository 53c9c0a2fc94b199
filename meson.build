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
if get_option('libfuzzer')
  add_project_arguments('-fsanitize=fuzzer-no-link', language: 'c')
endif
has_x86_kernels = get_option('simd') and host_machine.cpu_family() == 'x86_64'
if not has_x86_kernels
  add_project_arguments('-DPORTABLE_KERNELS_ONLY', language: 'c')
endif

libm = cc.find_library('m')
threads = dependency('threads')
jansson = dependency('jansson')
libdw = dependency('libdw')
xxhash = dependency('libxxhash')
libpng = dependency('libpng')
loader = dependency('vulkan')
# Meson's own search for LLVM does not know version 19.
llvm_config = find_program('llvm-config-19', 'llvm-config', version: ['>= 19', '< 20'])
llvm = declare_dependency(
  compile_args: ['-isystem', run_command(llvm_config, '--includedir', check: true).stdout().strip()],
  link_args: run_command(llvm_config, '--ldflags', '--libs', '--link-shared', check: true).stdout().split(),
)

# The Python packages of requirements.txt unpack SPIR-V's headers and tools here.
spirv_prefix = run_command(python, '-c', 'import sysconfig; print(sysconfig.get_path("platlib"))', check: true)
spirv_prefix = spirv_prefix.stdout().strip() / 'cmeel.prefix'
spirv_grammar = spirv_prefix / 'include/spirv/unified1/spirv.core.grammar.json'
cxx_runtime = declare_dependency(link_args: '-l:libstdc++.so.6')
spirv_tools = declare_dependency(
  compile_args: ['-isystem', spirv_prefix / 'include'],
  link_args: [spirv_prefix / 'lib/libSPIRV-Tools.a', '-l:libstdc++.so.6'],
)

subdir('gen')
subdir('src')

# These stand here so that they are built at the top of the build folder.
driver = shared_library(
  'vulkan_tuff',
  api_sources,
  wsi_sources,
  generated_dispatch,
  c_args: '-DVK_NO_PROTOTYPES',
  dependencies: [executor, core, window_systems],
  link_args: ['-Wl,-Bsymbolic', '-Wl,--build-id', '-Wl,--version-script=' + meson.project_source_root() / 'src/api/exports.map'],
  link_depends: 'src/api/exports.map',
  install: true,
  install_dir: get_option('libdir') / 'tuff',
)
tuff = executable('tuff', cli_sources, finding_pages, dependencies: [core, libpng], install: true)
manifest = configure_file(
  input: 'src/api/manifest.json.in',
  output: 'tuff_icd.json',
  configuration: {'folder': '.'},
)

subdir('packaging')
if get_option('tests')
  subdir('tests')
  subdir('examples')
  subdir('bench')
endif
