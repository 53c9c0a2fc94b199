binding_tests = {
  'external_sync': [],
}

foreach name, shaders : binding_tests
  test(
    name,
    executable('test_' + name, 'test_@0@.c'.format(name), shaders, dependencies: [gpu_support, cmocka]),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
