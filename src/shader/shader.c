/* The steps of a compilation. */
#include "shader/codegen/codegen.h"
#include "shader/ir/passes.h"
#include "shader/spirv/spirv.h"

static struct shader_binary *run_steps(struct compilation *compilation)
{
    if (setjmp(compilation->on_failure))
        return NULL;
    spirv_validate(compilation);
    struct ir_shader *shader = spirv_translate(compilation);
    ir_promote_variables(shader);
    ir_simplify(shader);
    ir_remove_dead_values(shader);
    ir_close_loops(shader);
    ir_find_divergence(shader);
    ir_find_lifetimes(shader);
    return codegen_compile(shader);
}

VkResult shader_compile(const struct shader_source *source, struct shader_binary **binary,
                        char message[SHADER_MESSAGE_B])
{
    struct compilation compilation = {
        .source = source,
        .lanes = simd_lanes(source->simd),
        .arena.allocator = &default_allocator,
        .message = message,
    };
    *binary = run_steps(&compilation);
    if (compilation.clean_up)
        compilation.clean_up(compilation.clean_up_context);
    arena_release(&compilation.arena);
    return compilation.result;
}
