texture_sources = files('decoded_blocks.c', 'texture.c')

# Compiled once for each SIMD level.
texture_kernel_sources = files(
  'kernels/direct.c',
  'kernels/fetch.c',
  'kernels/filter.c',
  'kernels/filter_bytes.c',
  'kernels/sample.c',
  'kernels/unit.c',
)
