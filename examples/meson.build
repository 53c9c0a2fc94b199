# Without optimisation, so that no tail call hides a line from a finding's stack.
as_written = ['optimization=0']

example_support = static_library(
  'common',
  'common.c',
  glsl.process('shaders/average.comp', 'shaders/look_up.comp', 'shaders/twice.comp'),
  dependencies: [registry, loader],
  override_options: as_written,
)

foreach name : named_findings + ['thumbnail']
  executable(name, name + '.c', link_with: example_support, dependencies: [registry, loader], override_options: as_written)
endforeach

executable(
  'convolution',
  'convolution.c',
  assembly.process('shaders/blur.spvasm'),
  link_with: example_support,
  dependencies: [registry, loader],
  override_options: as_written,
)

executable(
  'foliage',
  'foliage.c',
  glsl.process('shaders/foliage.comp'),
  link_with: example_support,
  dependencies: [registry, loader, libm],
)

executable('terrain', 'terrain.c', link_with: example_support, dependencies: [registry, loader, libm], override_options: as_written)
