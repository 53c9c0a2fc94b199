cmocka = dependency('cmocka')

driver_environment = {
  'VK_DRIVER_FILES': meson.project_build_root() / 'tuff_icd.json',
  'VK_LOADER_LAYERS_DISABLE': '~implicit~',
  'TUFF_SHADER_CACHE': 'off',
  # The leak check guesses the bounds of a loaded library's thread-local data, and crashes where it guesses wrong.
  'ASAN_OPTIONS': 'intercept_tls_get_addr=0',
}

# NAME.comp becomes NAME.h, with the array NAME_spirv.
glsl = generator(
  find_program('glslangValidator'),
  output: '@BASENAME@.h',
  arguments: ['--quiet', '--target-env', 'vulkan1.2', '--vn', '@BASENAME@_spirv', '-o', '@OUTPUT@', '@INPUT@'],
)

# As `glsl`, for what glslang cannot say.
assembly = generator(
  python,
  output: '@BASENAME@.h',
  arguments: [meson.project_source_root() / 'gen/assemble.py', spirv_prefix / 'bin/spirv-as', '@INPUT@', '@OUTPUT@'],
)

gpu_support = declare_dependency(
  link_with: static_library('gpu', 'support/compute.c', 'support/drawing.c', 'support/gpu.c', 'support/rays.c', dependencies: registry),
  include_directories: '.',
  dependencies: [registry, libm],
)

foreach name : ['cgroup', 'decode', 'decode_astc', 'decode_bc', 'decode_bptc', 'decode_etc2', 'demangle', 'disk_cache', 'intervals', 'kernels', 'layout']
  test(name, executable('test_' + name, 'unit/test_@0@.c'.format(name), dependencies: [core, cmocka]), timeout: 300)
endforeach

foreach name : ['attachments', 'barrier_rules', 'bind_rules', 'blits', 'copies', 'create_rules', 'descriptor_rules', 'device', 'gpus', 'implicit_rules', 'memory', 'resources', 'sync', 'transfer_rules', 'view_rules']
  test(
    name,
    executable('test_' + name, 'driver/test_@0@.c'.format(name), dependencies: [gpu_support, cmocka]),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach

test(
  'pipelines',
  executable(
    'test_pipelines',
    'compute/test_pipelines.c',
    glsl.process('compute/shaders/addresses.comp', 'compute/shaders/descriptors.comp', 'compute/shaders/groups.comp'),
    dependencies: [gpu_support, cmocka],
  ),
  env: driver_environment,
  depends: driver,
  timeout: 300,
)

test(
  'field_bugs',
  executable(
    'test_field_bugs',
    'driver/test_field_bugs.c',
    glsl.process('driver/shaders/sum_texels.comp', 'driver/shaders/sum_words.comp'),
    dependencies: [gpu_support, cmocka],
  ),
  env: driver_environment,
  depends: driver,
  timeout: 300,
)

executable('subject', 'cli/subject.c', dependencies: gpu_support)
executable('scripted', 'cli/scripted.c', glsl.process('cli/shaders/fetch.comp'), dependencies: gpu_support)
shared_module('frozen_clock', 'cli/frozen_clock.c', name_prefix: '')
executable('run_kernels', 'cli/run_kernels.c', dependencies: gpu_support)

subdir('texture')
subdir('contents')
subdir('drawing')
subdir('association')
subdir('tensors')
subdir('binding')
subdir('rays')
subdir('wsi')
subdir('robustness')
subdir('fuzz')
