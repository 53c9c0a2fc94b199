# The command's own main() stays in the archive.
command_parts = declare_dependency(
  link_with: static_library('command', objects: tuff.extract_all_objects(recursive: false)),
  dependencies: core,
)

# fuzz_NAME.c starts from the files in seeds/NAME, where inputs that once failed go too.
# `runs` is the number of mutations in `make test`: about a second's worth.
fuzz_targets = {
  'suppressions': {'runs': 1000, 'dependencies': command_parts},
}

is_libfuzzer = get_option('libfuzzer')
fuzz_support = declare_dependency(
  sources: ['fuzz.c', is_libfuzzer ? 'libfuzzer.c' : 'mutate.c'],
  link_args: is_libfuzzer ? '-fsanitize=fuzzer' : [],
  include_directories: '..',
  dependencies: headers,
)

fuzzers = []
foreach name, target : fuzz_targets
  fuzzer = executable(
    'fuzz_' + name,
    'fuzz_@0@.c'.format(name),
    target.get('sources', []),
    dependencies: [fuzz_support, target['dependencies']],
  )
  fuzzers += fuzzer
  if not is_libfuzzer
    test(
      'fuzz_' + name,
      fuzzer,
      args: [target['runs'].to_string(), meson.current_source_dir() / 'seeds' / name],
      env: driver_environment,
      depends: driver,
      timeout: 300,
    )
  endif
endforeach
alias_target('fuzzers', fuzzers, driver)
