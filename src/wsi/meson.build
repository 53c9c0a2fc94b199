wsi_sources = files(
  'acquire.c',
  'headless.c',
  'present.c',
  'rules_image.c',
  'rules_swapchain.c',
  'shared_memory.c',
  'support.c',
  'swapchain.c',
  'wayland.c',
  'window.c',
  'x11.c',
)

xcb = dependency('xcb')
x11_xcb = dependency('x11-xcb')
wayland_client = dependency('wayland-client')
window_systems = [xcb, dependency('xcb-shm'), x11_xcb, wayland_client]
