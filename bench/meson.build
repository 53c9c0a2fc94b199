executable(
  'workloads',
  'kernels.c',
  'main.c',
  'picture.c',
  'scenes.c',
  'timing.c',
  'transfers.c',
  glsl.process(
    'shaders/coloured.frag',
    'shaders/lights.frag',
    'shaders/mesh.vert',
    'shaders/surface.frag',
    'shaders/textured.frag',
    'shaders/histogram.comp',
    'shaders/mandelbrot.comp',
    'shaders/matrix.comp',
    'shaders/reduction.comp',
    'shaders/resample.comp',
    'shaders/stream.comp',
  ),
  dependencies: gpu_support,
)

executable('scaling', 'scaling.c', 'timing.c', dependencies: gpu_support)

executable('rays', 'rays.c', 'rays_vulkan.c', 'timing.c', glsl.process('shaders/nearest_hit.comp'), dependencies: gpu_support)

# Meson would remember a missing header after `make bench` has installed it, so only the library is sought.
embree = cc.find_library('embree3', required: false)
if embree.found()
  executable('rays_embree', 'rays.c', 'rays_embree.c', 'timing.c', dependencies: [gpu_support, embree, threads])
endif
