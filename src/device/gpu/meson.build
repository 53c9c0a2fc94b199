gpu_sources = files(
  'dump.c',
  'facts.c',
  'fit.c',
  'fit_formats.c',
  'fit_limits.c',
  'fit_memory.c',
  'fit_queues.c',
  'load.c',
  'read.c',
  'read_description.c',
  'read_report.c',
  'read_vulkaninfo.c',
  'tables.c',
  'write_description.c',
)

builtin_gpus = []
foreach name : ['nvidia', 'amd', 'intel', 'mali', 'adreno', 'apple', 'pi']
  builtin_gpus += files('builtin' / name + '.ini')
endforeach
gpu_sources += custom_target(
  input: builtin_gpus,
  output: 'builtin_gpus.inc',
  command: [python, '-B', embed_script, '@OUTPUT@', '@INPUT@'],
)
