texture_sources = files('texture.c')

# Compiled once for each SIMD level.
texture_kernel_sources = files()
