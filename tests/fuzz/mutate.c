/* Stands in for libFuzzer in `make test`: runs a target on its seeds, then on mutations that are the same every time.
 * Usage: fuzz_NAME RUNS [FOLDER...] */
#include <glob.h>
#include <limits.h>
#include <stdalign.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "fuzz/fuzz.h"
#include "support/random.h"

#define MAX_INPUT_B (256 * KIB)

struct input {
    uint8_t *data;
    uint32_t size_B;
};

static struct input seeds[256];
static uint32_t seed_count;

/* Without spare bytes, so that the sanitizer sees a read past the end. */
static uint8_t *exact_copy(const void *data, size_t size_B)
{
    uint8_t *copy = malloc(MAX(size_B, 1));
    FUZZ_CHECK(copy);
    return memcpy(copy, data, size_B);
}

void fuzz_add_seed(const void *data, size_t size_B)
{
    FUZZ_CHECK(seed_count < ARRAY_LEN(seeds) && size_B <= MAX_INPUT_B);
    seeds[seed_count++] = (struct input){exact_copy(data, size_B), (uint32_t)size_B};
}

static void add_folder(const char *folder)
{
    static uint8_t data[MAX_INPUT_B + 1];
    char pattern[PATH_MAX];
    snprintf(pattern, sizeof(pattern), "%s/*", folder);
    glob_t found;
    if (glob(pattern, 0, NULL, &found) != 0)
        return;
    for (size_t i = 0; i < found.gl_pathc; i++) {
        FILE *file = fopen(found.gl_pathv[i], "rbe");
        FUZZ_CHECK(file);
        fuzz_add_seed(data, fread(data, 1, sizeof(data), file));
        fclose(file);
    }
    globfree(&found);
}

/* Puts `added` in the place of `removed_B` bytes, where the result fits. */
static void splice(struct input *input, uint32_t at_B, uint32_t removed_B, struct input added)
{
    removed_B = MIN(removed_B, input->size_B - at_B);
    if (input->size_B - removed_B + added.size_B > MAX_INPUT_B)
        return;
    memmove(input->data + at_B + added.size_B, input->data + at_B + removed_B, input->size_B - at_B - removed_B);
    memcpy(input->data + at_B, added.data, added.size_B);
    input->size_B += added.size_B - removed_B;
}

static uint32_t mutated_word(struct random *random, uint32_t word)
{
    uint32_t power = 1u << random_between(random, 0, 31);
    const uint32_t words[] = {0, 1, UINT32_MAX, power, power - 1, word ^ power, word + 1, word - 1, power % 61};
    return RANDOM_PICK(random, words);
}

/* Binary formats are mostly words, and text is mostly pieces of other text. */
static void mutate_bytes(struct random *random, struct input *input)
{
    static const char *const tokens[] = {"\"", "\n", " ", "=", "-1", "0", "4294967296", "1e999", "[", "{", "null"};
    uint32_t at_B = random_between(random, 0, input->size_B), word = 0;
    struct input piece = seeds[random_between(random, 0, seed_count - 1)];
    uint32_t from_B = random_between(random, 0, piece.size_B), length_B = 1u << random_between(random, 0, 6);
    piece = (struct input){piece.data + from_B, MIN(length_B, piece.size_B - from_B)};
    const char *token = RANDOM_PICK(random, tokens);

    switch (random_between(random, 0, 11)) {
    case 0:
        input->size_B = at_B;
        break;
    case 1:
        splice(input, at_B, length_B, (struct input){piece.data, 0});
        break;
    case 2:
        splice(input, at_B, 0, piece);
        break;
    case 3:
        splice(input, at_B, piece.size_B, piece);
        break;
    case 4:
        splice(input, at_B, length_B % 3, (struct input){(uint8_t *)token, (uint32_t)strlen(token)});
        break;
    case 5:
    case 6:
        splice(input, at_B, 1, (struct input){&(uint8_t){(uint8_t)random_word(random)}, 1});
        break;
    default:
        at_B &= -sizeof(word);
        memcpy(&word, input->data + at_B, MIN(sizeof(word), input->size_B - at_B));
        word = mutated_word(random, word);
        splice(input, at_B, sizeof(word), (struct input){(uint8_t *)&word, sizeof(word)});
    }
}

__attribute__((weak)) size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size_B, size_t capacity_B, unsigned seed)
{
    struct input input = {data, (uint32_t)size_B};
    mutate_bytes(&(struct random){seed}, &input);
    return input.size_B;
}

static void run(struct input input)
{
    uint8_t *copy = exact_copy(input.data, input.size_B);
    LLVMFuzzerTestOneInput(copy, input.size_B);
    free(copy);
}

int main(int argc, char **argv)
{
    alignas(max_align_t) static uint8_t data[MAX_INPUT_B];
    FUZZ_CHECK(argc >= 2);
    fuzz_set_up();
    for (int i = 2; i < argc; i++)
        add_folder(argv[i]);
    FUZZ_CHECK(seed_count > 0);
    for (uint32_t i = 0; i < seed_count; i++)
        run(seeds[i]);

    struct random random = {1};
    for (unsigned long runs = strtoul(argv[1], NULL, 10); runs; runs--) {
        struct input seed = seeds[runs % seed_count], input = {memcpy(data, seed.data, seed.size_B), seed.size_B};
        for (uint32_t count = 1u << random_between(&random, 0, 2); count; count--)
            input.size_B = LLVMFuzzerCustomMutator(data, input.size_B, MAX_INPUT_B, random_word(&random));
        run(input);
    }
    return 0;
}
