#include <spirv-tools/libspirv.h>
#include <stdio.h>
#include <string.h>

#include "shader/spirv/grammar.h"
#include "shader/spirv/spirv.h"

#define HEADER_WORDS 5
#define MAX_MODULE_B (64 * MIB)

static void check_header(struct compilation *compilation)
{
    const struct shader_source *source = compilation->source;
    if (source->word_count < HEADER_WORDS || source->words[0] != SpvMagicNumber)
        compilation_fail(compilation, "the code is not SPIR-V: it does not begin with SPIR-V's header");
    if (source->word_count > MAX_MODULE_B / sizeof(uint32_t))
        compilation_fail(compilation, "the module is larger than %d MiB", (int)(MAX_MODULE_B / MIB));
}

/* Older validators refuse OpInBoundsAccessChain as the way to a ray query. Its rules are those of OpAccessChain. */
static const uint32_t *with_plain_access_chains(struct compilation *compilation)
{
    const struct shader_source *source = compilation->source;
    uint32_t *copy = NULL;
    bool has_queries = false;
    for (size_t at = HEADER_WORDS; at < source->word_count; at += MAX(source->words[at] >> SpvWordCountShift, 1)) {
        SpvOp op = source->words[at] & SpvOpCodeMask;
        has_queries |= op == SpvOpTypeRayQueryKHR;
        if (!has_queries || op != SpvOpInBoundsAccessChain)
            continue;
        if (!copy)
            copy = memcpy(NEW_ARRAY(compilation, uint32_t, source->word_count), source->words,
                          source->word_count * sizeof(uint32_t));
        copy[at] = (copy[at] & ~SpvOpCodeMask) | SpvOpAccessChain;
    }
    return copy ? copy : source->words;
}

bool shader_capabilities_are_supported(const struct shader_source *source)
{
    const uint32_t declaration = 2 << SpvWordCountShift | SpvOpCapability;
    for (size_t at = HEADER_WORDS; at + 1 < source->word_count && source->words[at] == declaration; at += 2)
        if (!spirv_capability_is_supported(source->description, source->words[at + 1]))
            return false;
    return true;
}

void spirv_validate(struct compilation *compilation)
{
    check_header(compilation);
    spv_const_binary_t binary = {with_plain_access_chains(compilation), compilation->source->word_count};
    /* Vulkan's own further rules are the validation layer's to check. Working programs break some of them. */
    spv_context context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
    spv_validator_options options = spvValidatorOptionsCreate();
    spvValidatorOptionsSetSkipBlockLayout(options, true);
    spvValidatorOptionsSetFriendlyNames(options, false);

    spv_diagnostic diagnostic = NULL;
    spv_result_t result = spvValidateWithOptions(context, options, &binary, &diagnostic);
    char reason[SHADER_MESSAGE_B];
    snprintf(reason, sizeof(reason), "%s", diagnostic ? diagnostic->error : "no reason is known");
    spvDiagnosticDestroy(diagnostic);
    spvValidatorOptionsDestroy(options);
    spvContextDestroy(context);
    if (result == SPV_SUCCESS)
        return;

    for (char *newline = reason; (newline = strchr(newline, '\n'));)
        *newline = newline[1] ? ' ' : '\0';
    compilation_fail(compilation, "invalid SPIR-V: %s", reason);
}
