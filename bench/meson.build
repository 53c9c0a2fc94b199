executable(
  'workloads',
  'kernels.c',
  'main.c',
  'picture.c',
  'timing.c',
  'transfers.c',
  glsl.process(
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
