/* LLVM's part: the target, the passes and the object file. */
#include "shader/codegen/codegen.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/Target.h>
#include <llvm-c/TargetMachine.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "shader/codegen/emitter.h"

#define MAX_SCRATCH_B (256 * MIB)
/* The time of LLVM's good register allocator grows with the square of the number of basic blocks. */
#define MAX_OPTIMIZED_BLOCKS 3000

/* The IR arrives scalarised and vectorised, so little is left to do. The second SROA takes the private arrays whose
 * loops were unrolled. */
static const char passes[] = "function(sroa<modify-cfg>,early-cse,simplifycfg,instcombine<no-verify-fixpoint>,"
                             "loop-mssa(loop-rotate,licm),loop-unroll<O2;no-runtime;no-partial;no-peeling>,"
                             "sroa<modify-cfg>,early-cse<memssa>,instcombine<no-verify-fixpoint>,simplifycfg)";

static const struct target {
    const char *cpu, *tuning, *features;
} targets[SIMD_LEVEL_COUNT] = {
    [SIMD_PORTABLE] = {"", "generic", ""},
    [SIMD_AVX2] = {"x86-64", "skylake", "+avx2,+fma,+f16c,+popcnt"},
    [SIMD_AVX512] = {"x86-64-v4", "skylake-avx512", ""},
};

static void initialize_target(void)
{
    LLVMInitializeNativeTarget();
    LLVMInitializeNativeAsmPrinter();
}

void codegen_start_llvm(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, initialize_target);
}

static LLVMTargetMachineRef create_machine(const struct target *target, LLVMModuleRef module, LLVMCodeGenOptLevel level)
{
    char *triple = LLVMGetDefaultTargetTriple();
    LLVMTargetRef backend;
    LLVMTargetMachineRef machine = NULL;
    if (LLVMGetTargetFromTriple(triple, &backend, NULL) == 0) {
        machine = LLVMCreateTargetMachine(backend, triple, target->cpu, target->features, level, LLVMRelocPIC,
                                          LLVMCodeModelSmall);
        LLVMTargetDataRef layout = LLVMCreateTargetDataLayout(machine);
        LLVMSetModuleDataLayout(module, layout);
        LLVMSetTarget(module, triple);
        LLVMDisposeTargetData(layout);
    }
    LLVMDisposeMessage(triple);
    return machine;
}

static void add_attribute(struct emitter *e, LLVMAttributeIndex index, const char *name, uint64_t value)
{
    LLVMAddAttributeAtIndex(
        e->function, index,
        LLVMCreateEnumAttribute(e->context, LLVMGetEnumAttributeKindForName(name, strlen(name)), value));
}

static void declare_function(struct emitter *e, const struct target *target)
{
    LLVMTypeRef word = scalar_type(e, IR_I32),
                parameters[] = {e->pointer_type, e->pointer_type, word, word, word, word};
    e->function =
        LLVMAddFunction(e->module, SHADER_SYMBOL,
                        LLVMFunctionType(LLVMVoidTypeInContext(e->context), parameters, ARRAY_LEN(parameters), false));
    add_attribute(e, LLVMAttributeFunctionIndex, "nounwind", 0);
    add_attribute(e, 1, "dereferenceable", sizeof(struct shader_environment));
    add_attribute(e, 2, "align", SCRATCH_ALIGNMENT_B);
    LLVMAddTargetDependentFunctionAttr(e->function, "tune-cpu", target->tuning);
    LLVMAddTargetDependentFunctionAttr(e->function, "prefer-vector-width", "512");
}

/* Keeps LLVM's message for the failure that follows. */
static bool note_failure(char reason[SHADER_MESSAGE_B], bool has_failed, char *message, void (*dispose)(char *))
{
    if (has_failed)
        snprintf(reason, SHADER_MESSAGE_B, "%s", message ? message : "no reason is known");
    if (message)
        dispose(message);
    return has_failed;
}

static LLVMMemoryBufferRef emit_object(LLVMModuleRef module, LLVMTargetMachineRef machine,
                                       char reason[SHADER_MESSAGE_B])
{
    char *message = NULL;
    bool is_broken = LLVMVerifyModule(module, LLVMReturnStatusAction, &message);
    if (note_failure(reason, is_broken, message, LLVMDisposeMessage))
        return NULL;

    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMErrorRef error = LLVMRunPasses(module, passes, machine, options);
    LLVMDisposePassBuilderOptions(options);
    if (note_failure(reason, error, error ? LLVMGetErrorMessage(error) : NULL, LLVMDisposeErrorMessage))
        return NULL;

    LLVMMemoryBufferRef object = NULL;
    message = NULL;
    bool has_failed = LLVMTargetMachineEmitToMemoryBuffer(machine, module, LLVMObjectFile, &message, &object);
    return note_failure(reason, has_failed, message, LLVMDisposeMessage) ? NULL : object;
}

static struct shader_binary *make_binary(const struct ir_shader *shader, uint64_t scratch_B, LLVMMemoryBufferRef object)
{
    struct shader_binary *binary = malloc(sizeof(*binary) + LLVMGetBufferSize(object));
    if (!binary) {
        shader->compilation->result = VK_ERROR_OUT_OF_HOST_MEMORY;
        compilation_fail(shader->compilation, "out of memory");
    }
    memcpy(binary, shader->info, sizeof(*binary));
    binary->object_B = LLVMGetBufferSize(object);
    binary->scratch_B = (uint32_t)scratch_B;
    memcpy(binary->object, LLVMGetBufferStart(object), binary->object_B);
    return binary;
}

/* What must be freed however the compilation ends. */
struct llvm_objects {
    struct emitter emitter;
    LLVMTargetMachineRef machine;
    LLVMMemoryBufferRef object;
};

static void free_llvm_objects(void *context)
{
    struct llvm_objects *objects = context;
    if (objects->object)
        LLVMDisposeMemoryBuffer(objects->object);
    if (objects->machine)
        LLVMDisposeTargetMachine(objects->machine);
    LLVMDisposeBuilder(objects->emitter.entry_builder);
    LLVMDisposeBuilder(objects->emitter.builder);
    LLVMContextDispose(objects->emitter.context);
}

static void init_emitter(struct emitter *e, const struct ir_shader *shader)
{
    *e = (struct emitter){.shader = shader, .lanes = shader->compilation->lanes, .context = LLVMContextCreate()};
    LLVMContextSetDiscardValueNames(e->context, true);
    e->module = LLVMModuleCreateWithNameInContext("shader", e->context);
    e->builder = LLVMCreateBuilderInContext(e->context);
    e->entry_builder = LLVMCreateBuilderInContext(e->context);
    e->pointer_type = LLVMPointerTypeInContext(e->context, 0);
    e->mask_type = vector_type(e, IR_BOOL);
}

static void choose_machine(struct llvm_objects *objects, const struct target *target, LLVMCodeGenOptLevel level)
{
    if (objects->machine)
        LLVMDisposeTargetMachine(objects->machine);
    objects->machine = create_machine(target, objects->emitter.module, level);
    if (!objects->machine)
        compilation_fail(objects->emitter.shader->compilation, "LLVM has no target for this processor");
}

struct shader_binary *codegen_compile(struct ir_shader *shader)
{
    struct compilation *compilation = shader->compilation;
    const struct target *target = &targets[compilation->source->simd];
    struct llvm_objects *objects = NEW_ARRAY(compilation, struct llvm_objects, 1);
    codegen_start_llvm();
    init_emitter(&objects->emitter, shader);
    compilation->clean_up = free_llvm_objects;
    compilation->clean_up_context = objects;
    choose_machine(objects, target, LLVMCodeGenLevelDefault);

    declare_function(&objects->emitter, target);
    uint64_t scratch_B = emit_function(&objects->emitter);
    if (scratch_B > MAX_SCRATCH_B)
        compilation_fail(compilation, "a workgroup's variables take more than %d MiB", (int)(MAX_SCRATCH_B / MIB));
    if (LLVMCountBasicBlocks(objects->emitter.function) > MAX_OPTIMIZED_BLOCKS)
        choose_machine(objects, target, LLVMCodeGenLevelNone);
    char reason[SHADER_MESSAGE_B];
    objects->object = emit_object(objects->emitter.module, objects->machine, reason);
    if (!objects->object)
        compilation_fail(compilation, "no machine code could be made: %s", reason);
    return make_binary(shader, scratch_B, objects->object);
}
