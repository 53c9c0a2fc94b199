cli_sources += files(
  'html.c',
  'memory_map.c',
  'pictures.c',
  'reader.c',
  'report.c',
  'sarif.c',
  'schema.c',
  'sources.c',
  'terminal.c',
)

cli_sources += custom_target(
  input: ['page/page.html', 'page/page.css', 'page/elements.js', 'page/findings.js', 'page/allocation.js', 'page/memory.js', 'page/page.js'],
  output: 'report_page.inc',
  command: [python, '-B', files('../../../gen/report_page.py'), '@OUTPUT@', '@INPUT@'],
  depend_files: '../../../gen/pages.py',
)
