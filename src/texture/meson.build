texture_sources = files('decoded_blocks.c', 'texture.c')

# Compiled once for each SIMD level.
texture_kernel_sources = files(
  'kernels/direct.c',
  'kernels/fetch.c',
  'kernels/fetch_compressed.c',
  'kernels/filter_floats.c',
  'kernels/filter_interior.c',
  'kernels/filter_plain.c',
  'kernels/filter_quads.c',
  'kernels/observe.c',
  'kernels/sample.c',
  'kernels/unit.c',
  'kernels/ycbcr.c',
)
