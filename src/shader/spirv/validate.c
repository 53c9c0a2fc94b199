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

void spirv_validate(struct compilation *compilation)
{
    check_header(compilation);
    /* Vulkan's own further rules are the validation layer's to check. Working programs break some of them. */
    spv_context context = spvContextCreate(SPV_ENV_UNIVERSAL_1_6);
    spv_validator_options options = spvValidatorOptionsCreate();
    spvValidatorOptionsSetSkipBlockLayout(options, true);
    spvValidatorOptionsSetFriendlyNames(options, false);

    spv_const_binary_t binary = {compilation->source->words, compilation->source->word_count};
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
