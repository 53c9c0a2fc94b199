texture_support = static_library('texture_support', 'fixture.c', 'oracle.c', dependencies: [core, cmocka], include_directories: '..')

foreach name : ['access', 'sampling', 'ycbcr']
  test(
    'texture_' + name,
    executable('test_' + name, 'test_@0@.c'.format(name), dependencies: [core, cmocka], link_with: texture_support, include_directories: '..'),
    timeout: 300,
  )
endforeach

test(
  'texture_extensions',
  executable('test_extensions', 'test_extensions.c', dependencies: [gpu_support, cmocka]),
  env: {'VK_DRIVER_FILES': meson.project_build_root() / 'tuff_icd.json', 'VK_LOADER_LAYERS_DISABLE': '~implicit~'},
  depends: driver,
)
