vulkan_core_h = custom_target(
  input: '../core_header.py',
  output: 'vulkan_core.h',
  command: [python, '-B', '@INPUT@', '@OUTPUT@'],
  depend_files: registry_pin,
)
