#include "fuzz/spirv_module.h"

#include <stdlib.h>
#include <string.h>

#include "fuzz/fuzz.h"
#include "shader/spirv/grammar.h"
#include "support/random.h"

#define HEADER_WORDS 5
#define MAX_INSTRUCTIONS 4096
#define BINDING_COUNT 16
#define DESCRIPTORS_EACH 4

/* The instructions up to the first that is cut short. */
struct listing {
    const uint32_t *instructions[MAX_INSTRUCTIONS];
    uint32_t count;
};

static SpvOp op_of(const uint32_t *instruction)
{
    return instruction ? instruction[0] & SpvOpCodeMask : SpvOpNop;
}

static uint32_t length_of(const uint32_t *instruction)
{
    return instruction[0] >> SpvWordCountShift;
}

static uint32_t word_of(const uint32_t *instruction, uint32_t index)
{
    return instruction && index < length_of(instruction) ? instruction[index] : 0;
}

static const struct listing *list(struct spirv_module module)
{
    static struct listing listing;
    listing.count = 0;
    for (size_t at = HEADER_WORDS; at < module.word_count && listing.count < MAX_INSTRUCTIONS;) {
        const uint32_t *instruction = &module.words[at];
        at += length_of(instruction);
        if (!length_of(instruction) || at > module.word_count)
            break;
        listing.instructions[listing.count++] = instruction;
    }
    return &listing;
}

static uint32_t result_of(const uint32_t *instruction)
{
    bool has_result, has_type;
    SpvHasResultAndType(op_of(instruction), &has_result, &has_type);
    return has_result ? word_of(instruction, 1 + has_type) : 0;
}

static uint32_t type_of(const uint32_t *instruction)
{
    bool has_result, has_type;
    SpvHasResultAndType(op_of(instruction), &has_result, &has_type);
    return has_type ? word_of(instruction, 1) : 0;
}

static const uint32_t *definition_of(const struct listing *listing, uint32_t id)
{
    for (uint32_t i = 0; id && i < listing->count; i++)
        if (result_of(listing->instructions[i]) == id)
            return listing->instructions[i];
    return NULL;
}

VkShaderStageFlagBits spirv_module_stage(struct spirv_module module)
{
    const struct listing *listing = list(module);
    uint32_t i = 0;
    while (i < listing->count && op_of(listing->instructions[i]) != SpvOpEntryPoint)
        i++;
    uint32_t model = i < listing->count ? word_of(listing->instructions[i], 1) : SpvExecutionModelGLCompute;
    return model == SpvExecutionModelVertex     ? VK_SHADER_STAGE_VERTEX_BIT
           : model == SpvExecutionModelFragment ? VK_SHADER_STAGE_FRAGMENT_BIT
                                                : VK_SHADER_STAGE_COMPUTE_BIT;
}

static VkDescriptorType image_descriptor_type(const uint32_t *image)
{
    bool is_storage = word_of(image, 7) == 2;
    if (word_of(image, 3) == SpvDimBuffer)
        return is_storage ? VK_DESCRIPTOR_TYPE_STORAGE_TEXEL_BUFFER : VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER;
    return word_of(image, 3) == SpvDimSubpassData ? VK_DESCRIPTOR_TYPE_INPUT_ATTACHMENT
           : is_storage                           ? VK_DESCRIPTOR_TYPE_STORAGE_IMAGE
                                                  : VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE;
}

static VkDescriptorType descriptor_type(const struct listing *listing, const uint32_t *variable)
{
    const uint32_t *type = definition_of(listing, word_of(definition_of(listing, word_of(variable, 1)), 3));
    if (op_of(type) == SpvOpTypeArray || op_of(type) == SpvOpTypeRuntimeArray)
        type = definition_of(listing, word_of(type, 2));
    switch (op_of(type)) {
    case SpvOpTypeSampler:
        return VK_DESCRIPTOR_TYPE_SAMPLER;
    case SpvOpTypeImage:
        return image_descriptor_type(type);
    case SpvOpTypeSampledImage:
        return word_of(definition_of(listing, word_of(type, 2)), 3) == SpvDimBuffer
                   ? VK_DESCRIPTOR_TYPE_UNIFORM_TEXEL_BUFFER
                   : VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER;
    case SpvOpTypeAccelerationStructureKHR:
        return VK_DESCRIPTOR_TYPE_ACCELERATION_STRUCTURE_KHR;
    case SpvOpTypeTensorARM:
        return VK_DESCRIPTOR_TYPE_TENSOR_ARM;
    default:
        return word_of(variable, 3) == SpvStorageClassUniform ? VK_DESCRIPTOR_TYPE_UNIFORM_BUFFER
                                                              : VK_DESCRIPTOR_TYPE_STORAGE_BUFFER;
    }
}

struct set_layout *spirv_module_set_layout(struct spirv_module module)
{
    struct set_layout *set = calloc(1, sizeof(*set) + BINDING_COUNT * sizeof(struct set_binding));
    FUZZ_CHECK(set);
    set->binding_count = BINDING_COUNT;
    set->descriptor_count = BINDING_COUNT * DESCRIPTORS_EACH;
    for (uint32_t i = 0; i < BINDING_COUNT; i++)
        set->bindings[i] = (struct set_binding){i, .count = DESCRIPTORS_EACH, .first = i * DESCRIPTORS_EACH};
    const struct listing *listing = list(module);
    for (uint32_t i = 0; i < listing->count; i++) {
        const uint32_t *in = listing->instructions[i];
        if (op_of(in) == SpvOpDecorate && word_of(in, 2) == SpvDecorationBinding && word_of(in, 3) < BINDING_COUNT)
            set->bindings[word_of(in, 3)].type = descriptor_type(listing, definition_of(listing, word_of(in, 1)));
    }
    return set;
}

/* Another id of the same kind and type where one is found, since the validator refuses most others. */
static uint32_t similar_id(struct random *random, const struct listing *listing, uint32_t id)
{
    const uint32_t *old = definition_of(listing, id);
    for (uint32_t tries = 0; old && tries < listing->count; tries++) {
        const uint32_t *other = listing->instructions[random_between(random, 0, listing->count - 1)];
        if (other != old && (type_of(old) ? type_of(other) == type_of(old) : op_of(other) == op_of(old)))
            return result_of(other);
    }
    return random_between(random, 0, 64);
}

static size_t move_words(uint32_t *words, size_t word_count, const uint32_t *from, uint32_t *to)
{
    memmove(to, from, (size_t)(words + word_count - from) * sizeof(*words));
    return word_count + (to - from);
}

size_t spirv_module_mutate(uint32_t *words, size_t word_count, size_t capacity, unsigned seed)
{
    struct random *random = &(struct random){seed};
    const struct listing *listing = list((struct spirv_module){words, word_count});
    if (!listing->count)
        return word_count;
    uint32_t *in = words + (listing->instructions[random_between(random, 0, listing->count - 1)] - words);
    uint32_t length = length_of(in), *end = in + length, *operand = end - 1 - random_between(random, 0, length - 1) / 2;
    uint32_t power = 1u << random_between(random, 0, 31);
    switch (random_between(random, 0, 15)) {
    case 0:
        return move_words(words, word_count, end, in);
    case 1:
        return word_count + length <= capacity ? move_words(words, word_count, in, end) : word_count;
    case 2:
        in[0] -= 1u << SpvWordCountShift;
        return move_words(words, word_count, end, end - 1);
    case 3:
        in[0] += word_count < capacity ? 1u << SpvWordCountShift : 0;
        return word_count < capacity ? move_words(words, word_count, end - 1, end) : word_count;
    case 4:
    case 5:
        in[0] += random_between(random, 0, 12) - 6;
        break;
    case 6:
        words[random_between(random, 0, HEADER_WORDS - 1)] ^= power;
        break;
    case 7:
        *operand = power - random_between(random, 0, 1);
        break;
    case 8:
    case 9:
        *operand = random_between(random, 0, 1) ? *operand + random_between(random, 0, 8) - 4 : power % 83;
        break;
    default:
        operand = in + random_between(random, MIN(1, length - 1), length - 1);
        *operand = similar_id(random, listing, *operand);
    }
    return word_count;
}
