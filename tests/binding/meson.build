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
      'addressed.c',
      shaders == [] ? [] : glsl.process(shaders),
      dependencies: scene_support,
    ),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
