executable(
  'workloads',
  'kernels.c',
  'main.c',
  'picture.c',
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
