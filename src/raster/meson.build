raster_sources = files(
  'clip.c',
  'draw_checks.c',
  'geometry.c',
  'plan.c',
  'rasterizer.c',
  'setup.c',
  'topology.c',
)

raster_kernel_sources = files(
  'kernels/color.c',
  'kernels/pixels.c',
  'kernels/tiles.c',
  'kernels/triangles.c',
  'kernels/vertices.c',
)
