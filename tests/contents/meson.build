contents_support = declare_dependency(
  link_with: static_library(
    'contents',
    'contents_test.c',
    glsl.process('shaders/bytes.comp', 'shaders/texels.comp'),
    dependencies: [gpu_support, cmocka],
  ),
  dependencies: [gpu_support, cmocka],
)

foreach name : ['aliases', 'host', 'lifetimes', 'model', 'shader_uses']
  test(
    'contents_' + name,
    executable(
      'test_' + name,
      'test_@0@.c'.format(name),
      glsl.process('shaders/loads.comp', 'shaders/samples.comp'),
      dependencies: contents_support,
    ),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
