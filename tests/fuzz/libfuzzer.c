/* Sets a target up under libFuzzer. The seeds that it makes go into the corpus, the first folder on the command line.
 */
#include <limits.h>
#include <stdio.h>

#include "fuzz/fuzz.h"

static const char *corpus;

void fuzz_add_seed(const void *data, size_t size_B)
{
    static unsigned count;
    char path[PATH_MAX];
    snprintf(path, sizeof(path), "%s/seed-%u", corpus ? corpus : "", count++);
    /* This fails where the operands are inputs to replay, which need no seeds. */
    FILE *file = corpus ? fopen(path, "wbe") : NULL;
    if (file)
        FUZZ_CHECK(fwrite(data, 1, size_B, file) == size_B && fclose(file) == 0);
}

int LLVMFuzzerInitialize(const int *argc, char ***argv);
int LLVMFuzzerInitialize(const int *argc, char ***argv)
{
    for (int i = 1; i < *argc && !corpus; i++)
        corpus = (*argv)[i][0] == '-' ? NULL : (*argv)[i];
    fuzz_set_up();
    return 0;
}
