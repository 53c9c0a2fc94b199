tracer_support = declare_dependency(
  link_with: static_library('tracer', 'oracle.c', 'tracer.c', glsl.process('shaders/trace.comp'), dependencies: scene_support),
  dependencies: scene_support,
)

foreach name, shaders : {
  'build_rules': [],
  'contents': [],
  'bindings': ['shaders/two_scenes.comp'],
  'hits': [],
  'object_rules': [],
  'shapes': ['shaders/probe.vert', 'shaders/shadow.frag'],
}
  test(
    'rays_' + name,
    executable('test_' + name, 'test_@0@.c'.format(name), shaders == [] ? [] : glsl.process(shaders), dependencies: tracer_support),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
