/* The compiler, up to code generation. One module in several goes on through LLVM, which takes far longer. */
#include <stdlib.h>
#include <string.h>
#include <xxhash.h>

#include "fuzz/fuzz.h"
#include "fuzz/spirv_module.h"
#include "shader/compilation.h"

#include "addresses.h"
#include "blur.h"
#include "by_address.h"
#include "descriptors.h"
#include "mixture.h"
#include "shadow.h"
#include "store_and_load.h"
#include "textures.h"

#define COMPILED_SHARE 16
/* Any value is valid there, so it chooses how the module is compiled. */
#define GENERATOR_WORD 2

static struct device_description description;

void fuzz_set_up(void)
{
    FUZZ_CHECK(description_load(&description, "strict"));
#define ADD_SEED(name) fuzz_add_seed(name##_spirv, sizeof(name##_spirv))
    ADD_SEED(addresses);
    ADD_SEED(blur);
    ADD_SEED(by_address);
    ADD_SEED(descriptors);
    ADD_SEED(mixture);
    ADD_SEED(shadow);
    ADD_SEED(store_and_load);
    ADD_SEED(textures);
}

static bool try_analysis(struct compilation *compilation)
{
    if (setjmp(compilation->on_failure))
        return false;
    shader_analyse(compilation);
    return true;
}

static void compile(const struct shader_source *source)
{
    char message[SHADER_MESSAGE_B] = "";
    struct compilation compilation = {source, simd_lanes(source->simd), {&default_allocator}, .message = message};
    bool is_accepted = try_analysis(&compilation);
    arena_release(&compilation.arena);
    FUZZ_CHECK(is_accepted || (compilation.result == VK_ERROR_UNKNOWN && message[0]));
    if (!is_accepted || XXH3_64bits(source->words, source->word_count * sizeof(uint32_t)) % COMPILED_SHARE)
        return;
    struct shader_binary *binary;
    shader_compile(source, &binary, message);
    /* That would be LLVM's refusal of what the compiler gave it. */
    FUZZ_CHECK(!strstr(message, "no machine code"));
    free(binary);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    struct spirv_module module = {(const uint32_t *)data, size_B / sizeof(uint32_t)};
    uint32_t choices = module.word_count > GENERATOR_WORD ? module.words[GENERATOR_WORD] : 0;
    bool is_watched = choices & 1, is_stored = choices & 16;
    struct set_layout *set = spirv_module_set_layout(module);
    set->flags = is_stored ? VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT : 0;
    compile(&(struct shader_source){
        .words = module.words,
        .word_count = module.word_count,
        .entry_point = "main",
        .stage = spirv_module_stage(module),
        .layout = &(struct pipeline_layout){.set_count = 2, .stored_sets = is_stored ? 3 : 0, .sets = {set, set}},
        .description = &description,
        .simd = (choices >> 8) % SIMD_LEVEL_COUNT,
        .checks_bounds = is_watched || (choices & 2),
        .is_watched = is_watched,
        .is_guarded = !is_watched && (choices & 4),
    });
    free(set);
    return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size_B, size_t capacity_B, unsigned seed)
{
    return sizeof(uint32_t) *
           spirv_module_mutate((uint32_t *)data, size_B / sizeof(uint32_t), capacity_B / sizeof(uint32_t), seed);
}
