# What is installed beside the command and the driver.
data = get_option('datadir')
help_reader = files('../gen/command_help.py')

manuals = [
  custom_target(
    input: ['tuff.1.in', '../docs/command.md'],
    output: 'tuff.1',
    command: [python, '-B', files('../gen/man_page.py'), tuff, '@INPUT@'],
    capture: true,
    depend_files: help_reader,
    install: true,
    install_dir: get_option('mandir') / 'man1',
  ),
]
foreach shell, path : {
  'bash': ['bash-completion/completions', 'tuff'],
  'fish': ['fish/vendor_completions.d', 'tuff.fish'],
  'zsh': ['zsh/site-functions', '_tuff'],
}
  manuals += custom_target(
    shell + '_completion',
    output: path[1],
    command: [python, '-B', files('../gen/completions.py'), shell, tuff],
    capture: true,
    depend_files: help_reader,
    install: true,
    install_dir: data / path[0],
  )
endforeach

install_data('copyright', '../README.md', '../LICENSE', install_dir: data / 'doc/tuff')
install_subdir('../docs', install_dir: data / 'doc/tuff')

alias_target('product', tuff, driver, manuals)
