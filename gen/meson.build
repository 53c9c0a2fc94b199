registry_pin = files('../requirements.txt')
subdir('vulkan')

generated = custom_target(
  input: ['generate.py', '../src/device/extensions.txt', spirv_grammar],
  output: [
    'capability_tables.c', 'enum_tables.c', 'format_table.c', 'entry_point_table.c',
    'capability_structs.h', 'enum_tables.h', 'format_count.h', 'entry_points.h', 'command_list.inc',
    'spirv_capabilities.c', 'implicit_tables.c', 'implicit_tables.h', 'gpu_tables.c', 'limit_count.h',
  ],
  command: [python, '-B', '@INPUT@', '@OUTDIR@'],
  depend_files: [registry_pin, files('capabilities.py', 'dispatch.py', 'enums.py', 'formats.py', 'gpu_tables.py', 'implicit.py', 'registry.py', 'spirv.py')],
)
generated_tables = [generated[0], generated[1], generated[2], generated[10], generated[12]]
generated_capabilities = generated[9]
generated_dispatch = generated[3]

registry = declare_dependency(
  sources: [vulkan_core_h, generated[4], generated[5], generated[6], generated[7], generated[8], generated[11], generated[13]],
  include_directories: '.',
)

# Each has a page in docs/findings and a program in examples.
named_findings = [
  'wrong-layout', 'out-of-bounds', 'use-after-free', 'alias-hazard', 'undefined-read', 'missing-flush',
  'missing-invalidate', 'missing-ownership-transfer', 'alias-clobber', 'granularity-conflict',
]
page_files = []
foreach id : named_findings
  page_files += files('../docs/findings' / id + '.md')
endforeach
finding_pages = custom_target(
  input: page_files,
  output: 'finding_pages.inc',
  command: [python, '-B', files('pages.py'), '@OUTPUT@', '@INPUT@'],
)

embed_script = files('embed.py')
