association_support = declare_dependency(
  link_with: static_library('association', 'association_test.c', dependencies: scene_support),
  dependencies: scene_support,
)

association_tests = {
  'capture_replay': ['shaders/through_address.comp'],
  'external_memory': [],
  'group': ['shaders/device_index.comp'],
  'image_chain': [],
  'modifiers': [],
  'sparse_buffers': ['shaders/store_and_load.comp'],
  'sparse_images': ['shaders/residency.comp'],
  'sparse_rules': [],
  'tile_memory': [],
}

foreach name, shaders : association_tests
  test(
    name,
    executable(
      'test_' + name,
      'test_@0@.c'.format(name),
      shaders == [] ? [] : glsl.process(shaders),
      dependencies: association_support,
    ),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
