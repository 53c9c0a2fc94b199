#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "cli/cli.h"

int next_option(int argc, char **argv, const struct option *options)
{
    const char *word = argv[MIN(optind, argc - 1)];
    int option = getopt_long(argc, argv, "+:h", options, NULL);
    if (option == ':')
        log_line("%s needs a value; see 'tuff %s --help'", word, argv[0]);
    else if (option == '?')
        log_line("unknown option '%s'; see 'tuff %s --help'", word, argv[0]);
    return option == ':' ? OPTION_WRONG : option;
}

int option_choice(const char *option, const char *const *words, size_t count)
{
    int index = find_word(optarg, words, count);
    if (index >= 0)
        return index;
    char choices[256] = "";
    for (size_t i = 0; i < count; i++) {
        size_t length = strlen(choices);
        snprintf(choices + length, sizeof(choices) - length, "%s%s",
                 i == 0          ? ""
                 : i + 1 < count ? ", "
                                 : " or ",
                 words[i]);
    }
    log_line("%s is '%s', but must be %s", option, optarg, choices);
    return -1;
}

bool parse_one_operand(int argc, char **argv, const char *help, const char *noun, int *status)
{
    static const struct option options[] = {{"help", no_argument, NULL, OPTION_HELP}, {0}};
    int option = next_option(argc, argv, options);
    *status = option == OPTION_HELP && fputs(help, stdout) != EOF ? 0 : EXIT_OWN_ERROR;
    if (option != OPTION_END)
        return false;
    if (argc - optind > 1)
        log_line("'tuff %s' takes one %s, but '%s' follows it", argv[0], noun, argv[optind + 1]);
    return argc - optind <= 1;
}
