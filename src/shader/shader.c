/* The steps of a compilation. */
#include "shader/codegen/codegen.h"
#include "shader/ir/passes.h"
#include "shader/spirv/spirv.h"

static void note_live_attributes(struct ir_shader *shader)
{
    for (uint32_t i = 0; i < shader->blocks.count; i++)
        FOR_EACH_VALUE (value, ir_block_at(shader, i))
            if (value->op == IR_LOAD && (value->bits & IR_ATTRIBUTE_LOAD))
                shader->info->facts.attribute_channels[value->bits % IR_ATTRIBUTE_LOAD / 4] |= 1u << value->bits % 4;
}

struct ir_shader *shader_analyse(struct compilation *compilation)
{
    spirv_validate(compilation);
    struct ir_shader *shader = spirv_translate(compilation);
    ir_promote_variables(shader);
    ir_simplify(shader);
    ir_remove_dead_values(shader);
    note_live_attributes(shader);
    ir_close_loops(shader);
    ir_place_polls(shader);
    ir_find_divergence(shader);
    ir_find_lifetimes(shader);
    return shader;
}

static struct shader_binary *run_steps(struct compilation *compilation)
{
    if (setjmp(compilation->on_failure))
        return NULL;
    return codegen_compile(shader_analyse(compilation));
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
