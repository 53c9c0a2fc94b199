tensor_support = declare_dependency(
  link_with: static_library('tensor_test', 'tensor_test.c', 'accessor.c', dependencies: [association_support, spirv_tools]),
  dependencies: [association_support, spirv_tools],
)

foreach name : ['access', 'aliasing', 'contents', 'descriptors', 'rules']
  test(
    'tensor_' + name,
    executable('test_' + name, 'test_@0@.c'.format(name), dependencies: tensor_support),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
