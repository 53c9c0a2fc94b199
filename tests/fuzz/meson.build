# The command's own main() stays in the archive.
command_parts = declare_dependency(
  link_with: static_library('command', objects: tuff.extract_all_objects(recursive: false)),
  dependencies: [core, libpng],
)

device_parts = declare_dependency(sources: 'device.c', dependencies: gpu_support)
spirv_seeds = [
  assembly.process('../../examples/shaders/blur.spvasm'),
  glsl.process(
    '../association/shaders/store_and_load.comp',
    '../compute/shaders/addresses.comp',
    '../compute/shaders/descriptors.comp',
    '../drawing/shaders/by_address.vert',
    '../rays/shaders/shadow.frag',
    'shaders/mixture.comp',
    'shaders/textures.frag',
  ),
]

# fuzz_NAME.c starts from the files in seeds/NAME, where inputs that once failed go too.
# `runs` is the number of mutations in `make test`: about a second's worth.
fuzz_targets = {
  'buffer': {'runs': 3000, 'dependencies': device_parts},
  'device_file': {'runs': 500, 'dependencies': command_parts},
  'image': {'runs': 3000, 'dependencies': device_parts},
  'pipeline_cache': {'runs': 300, 'dependencies': device_parts, 'sources': glsl.process('shaders/answer.comp')},
  'report': {'runs': 1000, 'dependencies': command_parts},
  'spirv': {'runs': 500, 'dependencies': [executor, core], 'sources': ['spirv_module.c', spirv_seeds]},
  'structure': {'runs': 1000, 'dependencies': [device_parts, tracer_support, xxhash]},
  'suppressions': {'runs': 1000, 'dependencies': command_parts},
  'tensor': {'runs': 3000, 'dependencies': [device_parts, tensor_support]},
}

is_libfuzzer = get_option('libfuzzer')
fuzz_support = declare_dependency(
  sources: ['fuzz.c', is_libfuzzer ? 'libfuzzer.c' : 'mutate.c'],
  link_args: is_libfuzzer ? '-fsanitize=fuzzer' : [],
  include_directories: '..',
  dependencies: headers,
)

fuzzers = []
foreach name, target : fuzz_targets
  fuzzer = executable(
    'fuzz_' + name,
    'fuzz_@0@.c'.format(name),
    target.get('sources', []),
    dependencies: [fuzz_support, target['dependencies']],
  )
  fuzzers += fuzzer
  if not is_libfuzzer
    test(
      'fuzz_' + name,
      fuzzer,
      args: [target['runs'].to_string(), meson.current_source_dir() / 'seeds' / name],
      env: driver_environment,
      depends: driver,
      timeout: 300,
    )
  endif
endforeach
alias_target('fuzzers', fuzzers, driver)
