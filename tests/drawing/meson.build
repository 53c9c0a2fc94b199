scene_support = declare_dependency(
  link_with: static_library('scene', 'scene.c', glsl.process('shaders/pass_on.vert', 'shaders/smooth.frag'), dependencies: contents_support),
  dependencies: contents_support,
)

foreach name, shaders : {
  'contents': ['shaders/even_columns.frag', 'shaders/one_texel.frag', 'shaders/slope.frag'],
  'draw_rules': [],
  'fetches': ['shaders/red_only.vert', 'shaders/white.vert'],
  'field_bugs': ['shaders/by_address.vert', 'shaders/simulate.comp', 'shaders/textured.frag'],
  'layouts': ['shaders/input.frag'],
  'pixels': ['shaders/count_samples.frag', 'shaders/flat.frag', 'shaders/linear.frag', 'shaders/read_samples.comp'],
}
  test(
    'drawing_' + name,
    executable('test_' + name, 'test_@0@.c'.format(name), shaders == [] ? [] : glsl.process(shaders), dependencies: scene_support),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
