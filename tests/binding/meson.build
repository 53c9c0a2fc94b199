addressed_support = declare_dependency(
  link_with: static_library('addressed', 'addressed.c', dependencies: scene_support),
  dependencies: scene_support,
)

foreach name, shaders : {
  'conditions': [],
  'descriptor_buffer_rules': [],
  'descriptor_buffers': ['shaders/stored.comp', 'shaders/stored_color.frag'],
  'external_sync': [],
  'protected': ['shaders/storing.vert'],
}
  test(
    name,
    executable(
      'test_' + name,
      'test_@0@.c'.format(name),
      shaders == [] ? [] : glsl.process(shaders),
      dependencies: addressed_support,
    ),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
