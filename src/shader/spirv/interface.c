/* The inputs and outputs of vertex and fragment shaders. Each is a private variable, which is filled at the start or
 * written out at the end. */
#include "shader/spirv/translator.h"

#define VERTEX_FIELD(name) offsetof(struct vertex_io, name)
#define FRAGMENT_FIELD(name) offsetof(struct fragment_io, name)
#define ROW_B (MAX_LANES * sizeof(uint32_t))

/* A walk over the scalars of a variable. */
struct walk {
    struct translator *t;
    bool is_output;
    struct ir_value *const *position; /* in the pixel, where that is given */
    struct ir_value **leaf;
    uint32_t location, component, index;
    struct qualifiers qualifiers;
};

static struct ir_address row_at(struct translator *t, struct ir_value *base, size_t offset_B)
{
    struct ir_value *lane_B = ir_with_int(t->ir, IR_MUL, ir_builtin(t->ir, IR_LANE, 0), sizeof(uint32_t));
    return (struct ir_address){SPACE_ROWS, .base = base,
                               .offset = ir_with_int(t->ir, IR_ADD, lane_B, (int64_t)offset_B)};
}

struct ir_value *load_io_row(struct translator *t, enum ir_type type, size_t offset_B)
{
    struct ir_address row = row_at(t, ir_builtin(t->ir, IR_SHARED, 0), offset_B);
    struct ir_value *value;
    ir_load(t->ir, &row, type, 1, &value);
    return value;
}

void store_io_row(struct translator *t, size_t offset_B, struct ir_value *value)
{
    struct ir_address row = row_at(t, ir_builtin(t->ir, IR_SHARED, 0), offset_B);
    ir_store(t->ir, &row, 1, &value);
}

struct ir_value *load_io(struct translator *t, enum ir_type type, size_t offset_B)
{
    return ir_load_constant(t->ir, type, ir_builtin(t->ir, IR_SHARED, 0), offset_B);
}

static void store_vertex_row(struct translator *t, uint32_t row, struct ir_value *value)
{
    struct ir_address address =
        row_at(t, load_io(t, IR_I64, VERTEX_FIELD(outputs)), (size_t)row * t->compilation->lanes * sizeof(uint32_t));
    ir_store(t->ir, &address, 1, &value);
}

static bool is_vertex_shader(const struct translator *t)
{
    return t->compilation->source->stage == VK_SHADER_STAGE_VERTEX_BIT;
}

static uint32_t take_slot(struct walk *walk, uint32_t location_count)
{
    uint32_t slot = 4 * walk->location + walk->component++;
    if (walk->location >= location_count || slot >= 4 * location_count)
        FAIL(walk->t, "the shader uses location %u, but there are %u", walk->location, location_count);
    return slot;
}

static uint32_t take_varying(struct walk *walk)
{
    struct stage_facts *facts = &walk->t->ir->info->facts;
    uint32_t slot = take_slot(walk, MAX_VARYINGS);
    facts->varying_count = MAX(facts->varying_count, slot + 1);
    return VERTEX_VARYINGS + slot;
}

static struct ir_value *read_word(struct walk *walk, enum ir_type type)
{
    struct translator *t = walk->t;
    if (!is_vertex_shader(t))
        return interpolate(t, take_varying(walk), type, walk->qualifiers, walk->position);
    uint32_t slot = take_slot(walk, MAX_VERTEX_ATTRIBUTES);
    struct ir_value *word = load_io_row(t, type, VERTEX_FIELD(attributes) + slot * ROW_B);
    word->bits = IR_ATTRIBUTE_LOAD | slot;
    return word;
}

static void write_word(struct walk *walk, struct ir_value *word)
{
    struct translator *t = walk->t;
    if (is_vertex_shader(t)) {
        store_vertex_row(t, take_varying(walk), word);
        return;
    }
    uint32_t slot = take_slot(walk, walk->index ? 1 : MAX_COLOR_ATTACHMENTS) + (walk->index ? 4 * SECOND_SOURCE : 0);
    t->ir->info->facts.color_outputs |= 1u << slot / 4;
    store_io_row(t, FRAGMENT_FIELD(colors) + slot * ROW_B, word);
}

/* Narrow scalars travel in a word, and wide ones in two. */
static void move_scalar(struct walk *walk, const struct type *type)
{
    struct ir_shader *ir = walk->t->ir;
    struct ir_value **leaf = walk->leaf++, *words[2];
    bool is_float = ir_is_float(type->scalar);
    enum ir_op resize = is_float ? IR_FRESIZE : type->is_signed ? IR_SRESIZE : IR_URESIZE;
    enum ir_type word_type = is_float ? IR_F32 : IR_I32;
    if (ir_bits(type->scalar) < 64 && walk->is_output) {
        write_word(walk, ir_convert(ir, resize, word_type, *leaf));
    } else if (ir_bits(type->scalar) < 64) {
        *leaf = ir_convert(ir, resize, type->scalar, read_word(walk, word_type));
    } else if (walk->is_output) {
        reinterpret(ir, words, IR_I32, leaf, 1);
        write_word(walk, words[0]);
        write_word(walk, words[1]);
    } else {
        words[0] = read_word(walk, IR_I32);
        words[1] = read_word(walk, IR_I32);
        reinterpret(ir, leaf, type->scalar, words, 2);
    }
}

static struct ir_value *vertex_builtin(struct translator *t, SpvBuiltIn builtin, uint32_t i)
{
    switch (builtin) {
    case SpvBuiltInVertexIndex:
        return load_io_row(t, IR_I32, VERTEX_FIELD(vertex_index));
    case SpvBuiltInInstanceIndex:
        return load_io(t, IR_I32, VERTEX_FIELD(instance_index));
    case SpvBuiltInBaseVertex:
        return load_io(t, IR_I32, VERTEX_FIELD(base_vertex));
    case SpvBuiltInBaseInstance:
        return load_io(t, IR_I32, VERTEX_FIELD(base_instance));
    case SpvBuiltInDrawIndex:
        return load_io(t, IR_I32, VERTEX_FIELD(draw_index));
    case SpvBuiltInViewIndex:
        return load_io(t, IR_I32, VERTEX_FIELD(view_index));
    default:
        return builtin_component(t, builtin, i);
    }
}

static void write_distances(struct translator *t, uint32_t row, uint8_t *count, struct ir_value **leaves,
                            uint32_t leaf_count)
{
    if (leaf_count > MAX_CLIP_DISTANCES)
        FAIL(t, "the shader has %u clip or cull distances, but the limit is %d", leaf_count, MAX_CLIP_DISTANCES);
    *count = leaf_count;
    for (uint32_t i = 0; i < leaf_count; i++)
        store_vertex_row(t, row + i, leaves[i]);
}

static void write_builtin(struct translator *t, SpvBuiltIn builtin, struct ir_value **leaves, uint32_t count)
{
    struct stage_facts *facts = &t->ir->info->facts;
    const struct {
        SpvBuiltIn builtin;
        bool is_of_vertices, *is_written;
        uint32_t place; /* a row, or an offset */
    } scalars[] = {
        {SpvBuiltInPointSize, true, &facts->writes_point_size, VERTEX_POINT_SIZE},
        {SpvBuiltInLayer, true, &facts->writes_layer, VERTEX_LAYER},
        {SpvBuiltInViewportIndex, true, &facts->writes_viewport, VERTEX_VIEWPORT},
        {SpvBuiltInFragDepth, false, &facts->writes_depth, FRAGMENT_FIELD(depth)},
        {SpvBuiltInSampleMask, false, &facts->writes_sample_mask, FRAGMENT_FIELD(sample_mask)},
    };
    for (size_t i = 0; i < ARRAY_LEN(scalars); i++) {
        if (scalars[i].builtin != builtin || scalars[i].is_of_vertices != is_vertex_shader(t))
            continue;
        *scalars[i].is_written = true;
        if (is_vertex_shader(t))
            store_vertex_row(t, scalars[i].place, leaves[0]);
        else
            store_io_row(t, scalars[i].place, leaves[0]);
        return;
    }
    /* Blocks of built-ins declare distances that the shader has no capability for. */
    if (is_vertex_shader(t) && builtin == SpvBuiltInClipDistance)
        write_distances(t, VERTEX_CLIP_DISTANCES, &facts->clip_count, leaves, t->has_clip_distances ? count : 0);
    else if (is_vertex_shader(t) && builtin == SpvBuiltInCullDistance)
        write_distances(t, VERTEX_CULL_DISTANCES, &facts->cull_count, leaves, t->has_cull_distances ? count : 0);
    else if (is_vertex_shader(t) && builtin == SpvBuiltInPosition)
        for (uint32_t i = 0; i < MIN(count, 4); i++)
            store_vertex_row(t, VERTEX_POSITION + i, leaves[i]);
    else
        FAIL(t, "this stage has no output %s", SpvBuiltInToString(builtin));
}

static void move_builtin(struct walk *walk, const struct type *type, SpvBuiltIn builtin)
{
    struct translator *t = walk->t;
    const struct type *scalar = type;
    while (scalar->element)
        scalar = scalar->element;
    if (!type->leaf_count || scalar->kind != TYPE_SCALAR || (walk->is_output && ir_bits(scalar->scalar) != 32))
        FAIL(t, "the built-in %s has the wrong type", SpvBuiltInToString(builtin));
    if (walk->is_output)
        write_builtin(t, builtin, walk->leaf, type->leaf_count);
    for (uint32_t i = 0; !walk->is_output && i < type->leaf_count; i++) {
        VkShaderStageFlagBits stage = t->compilation->source->stage;
        walk->leaf[i] = stage == VK_SHADER_STAGE_COMPUTE_BIT  ? builtin_component(t, builtin, i)
                        : stage == VK_SHADER_STAGE_VERTEX_BIT ? vertex_builtin(t, builtin, i)
                                                              : fragment_builtin(t, builtin, i);
        if (walk->leaf[i]->type != scalar->scalar)
            FAIL(t, "the built-in %s has the wrong type", SpvBuiltInToString(builtin));
    }
    walk->leaf += type->leaf_count;
}

static void move_decorated(struct walk *walk, const struct type *type, uint32_t id, uint32_t member);

static void move_located(struct walk *walk, const struct type *type)
{
    uint32_t first_component = walk->component;
    if (type->kind == TYPE_SCALAR || type->kind == TYPE_VECTOR) {
        if (walk->t->compilation->source->stage == VK_SHADER_STAGE_COMPUTE_BIT)
            FAIL(walk->t, "an input of a compute shader must be a built-in");
        for (uint32_t i = 0; i < type->leaf_count; i++)
            move_scalar(walk, type->kind == TYPE_VECTOR ? type->element : type);
        walk->location += div_round_up(walk->component, 4);
        walk->component = first_component;
    } else if (type->kind == TYPE_STRUCT) {
        for (uint32_t i = 0; i < type->length; i++)
            move_decorated(walk, type->members[i].type, type->id, i);
    } else if (type->kind == TYPE_MATRIX || type->kind == TYPE_ARRAY) {
        for (uint32_t i = 0; i < type->length; i++)
            move_located(walk, type->element);
    } else {
        FAIL(walk->t, "an input or an output holds a pointer or a handle");
    }
}

static void move_decorated(struct walk *walk, const struct type *type, uint32_t id, uint32_t member)
{
    struct qualifiers outer = walk->qualifiers;
    const struct decoration *builtin = NULL;
    walk->component = 0;
    for (const struct decoration *d = walk->t->ids[id].decorations; d; d = d->next) {
        if (d->member != member)
            continue;
        builtin = d->kind == SpvDecorationBuiltIn ? d : builtin;
        walk->location = d->kind == SpvDecorationLocation ? d->operand : walk->location;
        walk->component = d->kind == SpvDecorationComponent ? d->operand % 4 : walk->component;
        walk->index = d->kind == SpvDecorationIndex ? d->operand : walk->index;
        walk->qualifiers.is_flat |= d->kind == SpvDecorationFlat;
        walk->qualifiers.is_linear |= d->kind == SpvDecorationNoPerspective;
        walk->qualifiers.is_centroid |= d->kind == SpvDecorationCentroid;
        walk->t->ir->info->facts.runs_per_sample |= d->kind == SpvDecorationSample;
    }
    if (builtin)
        move_builtin(walk, type, builtin->operand);
    else
        move_located(walk, type);
    walk->qualifiers = outer;
}

struct value *input_value(struct translator *t, uint32_t id, struct ir_value *const *position)
{
    struct value *value = new_value(t, type_of(t, decode_instruction(t->ids[id].words).type_id)->element);
    move_decorated(&(struct walk){t, false, position, value->leaves}, value->type, id, WHOLE_OBJECT);
    return value;
}

void write_outputs(struct translator *t)
{
    for (uint32_t i = 0; i < t->outputs.count; i++) {
        const struct value *pointer = t->outputs.items[i], *value = load_value(t, pointer);
        move_decorated(&(struct walk){t, true, NULL, value->leaves}, value->type, pointer->interface_id, WHOLE_OBJECT);
    }
}
