everything_support = [tensor_support, tracer_support, swapchain_support, addressed_support, threads]

foreach name, needs : {
  'loading': {'shaders': ['shaders/doubling.comp']},
  'long_runs': {'shaders': ['shaders/doubling.comp'], 'arguments': ['8000']},
  'lost_device': {'shaders': ['shaders/endless_fragments.frag', 'shaders/endless_groups.comp', 'shaders/endless_vertices.vert']},
  'threads': {'shaders': ['shaders/doubling.comp', '../drawing/shaders/textured.frag']},
}
  test(
    name,
    executable('test_' + name, 'test_@0@.c'.format(name), glsl.process(needs['shaders']), dependencies: everything_support),
    args: needs.get('arguments', []),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach

# The driver's own objects, linked once more: see shortage.h.
wrapped = []
foreach name : [
  'aligned_alloc', 'calloc', 'free', 'malloc', 'memfd_create', 'mmap64', 'munmap', 'posix_memalign', 'pthread_create',
  'realloc', 'reallocarray', 'strdup', 'tsearch',
]
  wrapped += '-Wl,--wrap=' + name
endforeach
short_driver = shared_library(
  'vulkan_tuff',
  'shortage.c',
  objects: driver.extract_all_objects(recursive: false),
  include_directories: '..',
  dependencies: [executor, core, window_systems],
  link_args: [wrapped, '-Wl,-Bsymbolic', '-Wl,--build-id', '-Wl,--version-script=' + meson.current_source_dir() / 'shortage.map'],
  link_depends: 'shortage.map',
)
configure_file(input: '../../src/api/manifest.json.in', output: 'tuff_icd.json', configuration: {'folder': '.'})
test(
  'allocations',
  executable('test_allocations', 'test_allocations.c', 'workloads.c', glsl.process('shaders/doubling.comp'), dependencies: everything_support),
  args: short_driver,
  env: driver_environment + {'VK_DRIVER_FILES': meson.current_build_dir() / 'tuff_icd.json'},
  timeout: 600,
)
