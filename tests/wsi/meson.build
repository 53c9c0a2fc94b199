scanner = find_program('wayland-scanner')
xdg_shell_xml = dependency('wayland-protocols').get_variable('pkgdatadir') / 'stable/xdg-shell/xdg-shell.xml'
xdg_shell = []
foreach kind, output : {'client-header': 'xdg-shell-client.h', 'private-code': 'xdg-shell.c'}
  xdg_shell += custom_target(input: xdg_shell_xml, output: output, command: [scanner, kind, '@INPUT@', '@OUTPUT@'])
endforeach

swapchain_support = declare_dependency(
  link_with: static_library('swapchain_fixture', 'fixture.c', dependencies: [gpu_support, cmocka]),
  dependencies: [gpu_support, cmocka],
)

foreach name, needs : {
  'headless': {'sources': glsl.process('shaders/fill.comp')},
  'swapchain_rules': {},
  'wayland': {'sources': xdg_shell, 'libraries': wayland_client},
  'x11': {'libraries': [xcb, x11_xcb, dependency('x11')]},
}
  test(
    name,
    executable(
      'test_' + name,
      'test_@0@.c'.format(name),
      needs.get('sources', []),
      c_args: '-DWESTON_CONFIG="@0@"'.format(meson.current_source_dir() / 'weston.ini'),
      dependencies: [swapchain_support, needs.get('libraries', [])],
    ),
    env: driver_environment,
    depends: driver,
    timeout: 300,
  )
endforeach
