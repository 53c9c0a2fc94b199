/* Loads binaries with LLVM's JIT linker. Each has a linker of its own, which takes the code with it when it ends. */
#include <llvm-c/Core.h>
#include <llvm-c/LLJIT.h>
#include <stdio.h>

#include "shader/codegen/codegen.h"

/* What LLVM calls where the processor has no instruction: rounding, 16-bit floats, and memset. */
static const char *const runtime_libraries[] = {"libm.so.6", "libgcc_s.so.1"};

static LLVMErrorRef link_object(LLVMOrcLLJITRef linker, const struct shader_binary *binary,
                                LLVMOrcExecutorAddress *address)
{
    LLVMOrcJITDylibRef library = LLVMOrcLLJITGetMainJITDylib(linker);
    for (size_t i = 0; i < ARRAY_LEN(runtime_libraries); i++) {
        LLVMOrcDefinitionGeneratorRef generator;
        LLVMErrorRef error =
            LLVMOrcCreateDynamicLibrarySearchGeneratorForPath(&generator, runtime_libraries[i], 0, NULL, NULL);
        if (error)
            return error;
        LLVMOrcJITDylibAddGenerator(library, generator);
    }
    LLVMErrorRef error = LLVMOrcLLJITAddObjectFile(
        linker, library,
        LLVMCreateMemoryBufferWithMemoryRangeCopy((const char *)binary->object, binary->object_B, SHADER_SYMBOL));
    return error ? error : LLVMOrcLLJITLookup(linker, address, SHADER_SYMBOL);
}

VkResult shader_load(const struct shader_binary *binary, struct shader_code *code, char message[SHADER_MESSAGE_B])
{
    codegen_start_llvm();
    LLVMOrcLLJITRef linker = NULL;
    LLVMOrcExecutorAddress address = 0;
    LLVMErrorRef error = LLVMOrcCreateLLJIT(&linker, NULL);
    if (!error)
        error = link_object(linker, binary, &address);
    *code = (struct shader_code){(shader_function *)address, linker}; /* NOLINT(performance-no-int-to-ptr) */
    if (!error)
        return VK_SUCCESS;

    char *reason = LLVMGetErrorMessage(error);
    snprintf(message, SHADER_MESSAGE_B, "the machine code could not be loaded: %s", reason);
    LLVMDisposeErrorMessage(reason);
    shader_unload(code);
    return VK_ERROR_UNKNOWN;
}

void shader_unload(struct shader_code *code)
{
    if (code->linker)
        LLVMConsumeError(LLVMOrcDisposeLLJIT(code->linker));
    *code = (struct shader_code){0};
}
