accel_sources = files(
  'build.c',
  'commands.c',
  'fit.c',
  'gather.c',
  'inputs.c',
  'opacity.c',
  'overlaps.c',
  'primitives.c',
  'ray_query.c',
  'reach_memory.c',
  'reach_structure.c',
  'run_builds.c',
  'serial.c',
  'update_rules.c',
)

# Compiled once for each SIMD level.
accel_kernel_sources = files('kernels/bundle.c', 'kernels/split.c', 'kernels/unit.c')
