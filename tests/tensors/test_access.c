/* Copies, reads and writes of tensors, against a model of packed elements. */
#include "tensors/accessor.h"

#define INVOCATIONS (8 * ACCESSOR_LANES)
#define OUTSIDE SIZE_MAX

static const VkFormat formats[] = {
    FORMAT(R8_BOOL_ARM), FORMAT(R8_UINT),  FORMAT(R8_SINT),    FORMAT(R16_UINT), FORMAT(R16_SINT), FORMAT(R16_SFLOAT),
    FORMAT(R32_UINT),    FORMAT(R32_SINT), FORMAT(R32_SFLOAT), FORMAT(R64_UINT), FORMAT(R64_SINT), FORMAT(R64_SFLOAT),
};

/* Two of its dimensions may span several tiles. */
static struct shape random_sizes(VkFormat format)
{
    struct shape shape = SHAPE(R8_UINT, LINEAR, 1);
    shape.format = format;
    shape.rank = random_between(&seeded, 1, random_word(&seeded) % 4 ? 4 : MAX_RANK);
    bool has_texels = random_word(&seeded) % 2;
    for (uint32_t axis = 0; axis < shape.rank; axis++) {
        bool is_long = has_texels ? axis == 1 || axis == 2 : axis == 0;
        shape.sizes[shape.rank - 1 - axis] = random_between(&seeded, 1, is_long ? 70 : axis < 4 ? 4 : 2);
    }
    return shape;
}

static struct shape in_random_layout(struct shape shape)
{
    uint32_t kind = random_between(&seeded, 0, 4);
    int64_t element_B = element_size_B(shape.format), stride_B = element_B;
    shape.tiling = kind < 2 ? OPTIMAL : LINEAR;
    for (uint32_t i = shape.rank; kind > 2 && i-- > 0;) {
        shape.strides[i] = stride_B;
        stride_B =
            stride_B * shape.sizes[i] + element_B * (random_word(&seeded) % 2 ? random_between(&seeded, 1, 5) : 0);
    }
    return kind < 2 && shape.sizes[shape.rank - 1] <= 4 ? for_aliasing(shape) : shape;
}

static void copies_keep_each_element_in_any_two_layouts(void **state)
{
    for (uint32_t round = 0; round < 150; round++, gpu_release_objects()) {
        struct shape shape = random_sizes(RANDOM_PICK(&seeded, formats));
        struct tensor src = new_tensor(in_random_layout(shape)), dst = new_tensor(in_random_layout(shape));
        size_t element_B = element_size_B(shape.format), count = element_count(&shape);
        size_t size_B = tensor_needs(dst.handle).size;
        uint8_t *mapped = dst.shape.tiling == LINEAR ? memset(map_all(dst.memory), 0, size_B) : NULL;
        const uint8_t *elements = upload(&src, NULL);
        RUN(0, copy_tensor(commands, &src, &dst));
        assert_memory_equal(download(&dst), elements, count * element_B);
        if (!mapped)
            continue;
        uint8_t *expected = calloc(1, size_B);
        for (size_t i = 0; i < count; i++)
            memcpy(expected + element_offset_B(&dst.shape, i), elements + i * element_B, element_B);
        assert_memory_equal(mapped, expected, size_B);
        free(expected);
    }
}

static void a_tensor_can_be_copied_onto_itself(void **state)
{
    struct tensor tensor = new_tensor(for_aliasing(SHAPE(R16_UINT, OPTIMAL, 40, 40, 3)));
    const uint8_t *elements = upload(&tensor, NULL);
    RUN(0, copy_tensor(commands, &tensor, &tensor));
    assert_memory_equal(download(&tensor), elements, sizeof(uint16_t[40][40][3]));
}

/* Some lie just outside, and some so far that their offsets would wrap around to the inside. */
static int64_t random_coordinate(int64_t size, uint32_t rank, uint32_t bits)
{
    int64_t inside = random_between(&seeded, 0, size - 1);
    if (random_word(&seeded) % (4 * rank))
        return inside;
    const int64_t outside[] = {
        -1, -3, size, size + 1, inside + (INT64_C(1) << (bits - 2)), bits == 64 ? inside + (INT64_C(1) << 32) : -size};
    return RANDOM_PICK(&seeded, outside);
}

static void choose_coordinates(int64_t coordinates[INVOCATIONS][MAX_RANK], const struct accessor *accessor,
                               const struct shape *shape)
{
    for (uint32_t id = 0; id < INVOCATIONS; id++) {
        uint32_t lane = accessor->is_in_rows ? id % ACCESSOR_LANES : 0;
        for (uint32_t i = 0; i < shape->rank; i++)
            coordinates[id][i] = lane ? coordinates[id - lane][i] + (i + 1 == shape->rank ? lane : 0)
                                      : random_coordinate(shape->sizes[i], shape->rank,
                                                          accessor->coordinate_bits ? accessor->coordinate_bits : 32);
    }
}

/* In packed order, of the element `step` after the coordinates. */
static size_t index_of(const struct shape *shape, const int64_t coordinates[MAX_RANK], uint32_t step)
{
    size_t index = 0;
    for (uint32_t i = 0; i < shape->rank; i++) {
        int64_t at = coordinates[i] + (i + 1 == shape->rank ? step : 0);
        if (at < 0 || at >= shape->sizes[i])
            return OUTSIDE;
        index = index * shape->sizes[i] + at;
    }
    return index;
}

struct round {
    struct accessor accessor;
    struct shape shape;
    struct tensor tensors[2];
    const uint8_t *before[2];
    int64_t coordinates[INVOCATIONS][MAX_RANK];
};

static void begin_round(struct round *round, VkFormat format, bool writes)
{
    static const uint32_t lengths[] = {0, 0, 1, 2, 3, 4, 16}, bits[] = {0, 0, 16, 32, 64};
    round->shape = random_sizes(format);
    struct accessor accessor = {format, round->shape.rank, RANDOM_PICK(&seeded, lengths), writes};
    accessor.has_substitute = random_word(&seeded) % 2;
    accessor.takes_turns = random_word(&seeded) % 4 == 0;
    accessor.is_in_rows = random_word(&seeded) % 2;
    accessor.coordinate_bits = accessor.is_in_rows ? 0 : RANDOM_PICK(&seeded, bits);
    round->accessor = pushing_accessor(accessor);
    for (uint32_t i = 0; i < 2; i++) {
        round->tensors[i] = new_tensor(in_random_layout(round->shape));
        round->before[i] = upload(&round->tensors[i], NULL);
    }
    choose_coordinates(round->coordinates, &round->accessor, &round->shape);
}

static uint8_t *dispatch(VkCommandBuffer commands, const struct round *round)
{
    push_tensors(commands, &round->accessor, round->tensors[0].view, round->tensors[1].view);
    return accessor_dispatch(commands, &round->accessor, round->coordinates[0], INVOCATIONS);
}

static uint64_t substitute_bits(VkFormat format)
{
    return format == FORMAT(R16_SFLOAT)   ? 0x3c00
           : format == FORMAT(R32_SFLOAT) ? 0x3f800000
           : format == FORMAT(R64_SFLOAT) ? UINT64_C(0x3ff) << 52
                                          : SUBSTITUTE;
}

static void check_reads(VkFormat format)
{
    struct round round;
    const uint8_t *results;
    begin_round(&round, format, false);
    RUN(0, results = dispatch(commands, &round));
    size_t element_B = element_size_B(format), length = accessor_length(&round.accessor);
    for (size_t i = 0; i < (size_t)INVOCATIONS * length; i++) {
        size_t id = i / length, index = index_of(&round.shape, round.coordinates[id], i % length);
        uint64_t expected = index == OUTSIDE && round.accessor.has_substitute ? substitute_bits(format) : 0;
        if (index != OUTSIDE)
            memcpy(&expected, round.before[round.accessor.takes_turns && id % 2] + index * element_B, element_B);
        expected = format == FORMAT(R8_BOOL_ARM) ? expected != 0 : expected;
        assert_memory_equal(results + i * element_B, &expected, element_B);
    }
}

/* What is written depends only on the place, so that no order of the invocations matters. */
static void check_writes(VkFormat format)
{
    struct round round;
    begin_round(&round, format, true);
    size_t element_B = element_size_B(format), length = accessor_length(&round.accessor);
    size_t size_B = element_count(&round.shape) * element_B;
    uint8_t *after = random_fill(&seeded, malloc(size_B), size_B);
    uint8_t *expected[] = {memcpy(malloc(size_B), round.before[0], size_B),
                           memcpy(malloc(size_B), round.before[1], size_B)};
    for (size_t i = 0; format == FORMAT(R8_BOOL_ARM) && i < size_B; i++)
        after[i] %= 2;

    VkCommandBuffer commands = gpu_begin();
    uint8_t *values = dispatch(commands, &round);
    for (size_t i = 0; i < (size_t)INVOCATIONS * length; i++) {
        size_t id = i / length, index = index_of(&round.shape, round.coordinates[id], i % length);
        if (index == OUTSIDE)
            continue;
        memcpy(values + i * element_B, after + index * element_B, element_B);
        memcpy(expected[round.accessor.takes_turns && id % 2] + index * element_B, after + index * element_B,
               element_B);
    }
    gpu_run(commands);
    for (uint32_t i = 0; i < 2; i++) {
        assert_memory_equal(download(&round.tensors[i]), expected[i], size_B);
        free(expected[i]);
    }
    free(after);
}

static void reads_give_the_elements_inside_and_the_substitute_outside(void **state)
{
    for (size_t round = 0; round < 2 * COUNT(formats); round++, gpu_release_objects())
        check_reads(formats[round % COUNT(formats)]);
}

static void writes_change_the_elements_inside_and_nothing_else(void **state)
{
    for (size_t round = 0; round < 2 * COUNT(formats); round++, gpu_release_objects())
        check_writes(formats[round % COUNT(formats)]);
}

static void queries_give_the_sizes_without_using_the_contents(void **state)
{
    struct accessor sizes = pushing_accessor((struct accessor){FORMAT(R8_UINT), 5, .gives_sizes = true});
    struct tensor tensor = new_tensor(for_aliasing(SHAPE(R8_UINT, OPTIMAL, 2, 1, 70, 33, 3)));
    const uint8_t *results;
    RUN(0, results = reach(commands, &sizes, tensor.view, AT(0)));
    assert_memory_equal(results, ((uint32_t[]){2, 1, 70, 33, 3}), sizeof(uint32_t[5]));
}

static void a_mutable_tensor_keeps_its_bits_in_another_view(void **state)
{
    struct shape shape = SHAPE(R32_SFLOAT, OPTIMAL, 2);
    shape.flags = TENSOR_FLAG(MUTABLE_FORMAT);
    struct tensor tensor = new_tensor(shape);
    upload(&tensor, (float[]){1, -2});
    VkTensorViewARM view;
    MUST(try_view((VkTensorViewCreateInfoARM){.tensor = tensor.handle, .format = FORMAT(R32_UINT)}, &view));
    gpu_own(VK_OBJECT_TYPE_TENSOR_VIEW_ARM, view);
    struct accessor reader = pushing_accessor((struct accessor){FORMAT(R32_UINT), 1});
    const uint8_t *results;
    RUN(0, results = reach(commands, &reader, view, AT(1)));
    assert_memory_equal(results, &(uint32_t){0xc0000000}, sizeof(uint32_t));
}

#define STAGE_SOURCE(entry, decorations, declarations, body)                                                        \
    "OpCapability Shader\n OpCapability TensorsARM\n OpExtension \"SPV_ARM_tensors\"\n"                             \
    "OpMemoryModel Logical GLSL450\n" entry decorations "OpDecorate %variable DescriptorSet 0\n"                    \
    "%void = OpTypeVoid\n %function = OpTypeFunction %void\n %int = OpTypeInt 32 1\n %float = OpTypeFloat 32\n"     \
    "%0 = OpConstant %int 0\n %2 = OpConstant %int 2\n %4 = OpConstant %int 4\n %vec4 = OpTypeVector %float 4\n"    \
    "%place = OpTypeArray %int %2\n %row = OpTypeArray %float %4\n %tensor_type = OpTypeTensorARM %float %2\n"      \
    "%to_tensor = OpTypePointer UniformConstant %tensor_type\n %variable = OpVariable %to_tensor UniformConstant\n" \
    "%to_output = OpTypePointer Output %vec4\n %output = OpVariable %to_output Output\n" declarations               \
    "%input = OpVariable %to_input Input\n %main = OpFunction %void None %function\n %start = OpLabel\n"            \
    "%tensor = OpLoad %tensor_type %variable\n" body "OpReturn\n OpFunctionEnd\n"

/* Its position is a row of a tensor. */
static const char vertex_source[] = STAGE_SOURCE(
    "OpEntryPoint Vertex %main \"main\" %input %output %variable\n",
    "OpDecorate %input BuiltIn VertexIndex\n OpDecorate %output BuiltIn Position\n OpDecorate %variable Binding 0\n",
    "%to_input = OpTypePointer Input %int\n",
    "%index = OpLoad %int %input\n %at = OpCompositeConstruct %place %index %0\n"
    "%read = OpTensorReadARM %row %tensor %at\n %x = OpCompositeExtract %float %read 0\n"
    "%y = OpCompositeExtract %float %read 1\n %z = OpCompositeExtract %float %read 2\n"
    "%w = OpCompositeExtract %float %read 3\n %position = OpCompositeConstruct %vec4 %x %y %z %w\n"
    "OpStore %output %position\n");

/* Shows the element of its pixel as grey, and negates it. */
static const char fragment_source[] = STAGE_SOURCE(
    "OpEntryPoint Fragment %main \"main\" %input %output %variable\n OpExecutionMode %main OriginUpperLeft\n",
    "OpDecorate %input BuiltIn FragCoord\n OpDecorate %output Location 0\n OpDecorate %variable Binding 1\n",
    "%to_input = OpTypePointer Input %vec4\n",
    "%pixel = OpLoad %vec4 %input\n %x = OpCompositeExtract %float %pixel 0\n %y = OpCompositeExtract %float %pixel 1\n"
    "%column = OpConvertFToS %int %x\n %line = OpConvertFToS %int %y\n"
    "%at = OpCompositeConstruct %place %line %column\n %grey = OpTensorReadARM %float %tensor %at\n"
    "%slope = OpDPdx %float %grey\n %negated = OpFNegate %float %grey\n OpTensorWriteARM %tensor %at %negated\n"
    "%color = OpCompositeConstruct %vec4 %grey %grey %slope %grey\n OpStore %output %color\n");

static void draws_reach_tensors_but_helper_invocations_leave_no_trace(void **state)
{
    struct tensor corners = new_tensor(SHAPE(R32_SFLOAT, OPTIMAL, 3, 4));
    struct tensor greys = new_tensor(SHAPE(R32_SFLOAT, LINEAR, 8, 8));
    /* It covers the columns 0 to 2, so column 3, which stays unwritten, has helpers. */
    upload(&corners, (float[]){-0.25f, -9, 0, 1, -0.25f, 9, 0, 1, -9, 0, 0, 1});
    float(*elements)[8] = (float(*)[8])map_all(greys.memory);
    for (uint32_t i = 0; i < 24; i++)
        elements[i / 3][i % 3] = (float)(i + 1) / 255;
    uint32_t garbage, after;
    memcpy(&garbage, &elements[5][3], sizeof(garbage));

    struct scene scene = small_scene(true);
    VkDescriptorSetLayoutBinding bindings[] = {{0, TENSOR_DESCRIPTOR, 1, VK_SHADER_STAGE_VERTEX_BIT},
                                               {1, TENSOR_DESCRIPTOR, 1, VK_SHADER_STAGE_FRAGMENT_BIT}};
    VkDescriptorSetLayout set = kernel_set_layout(
        &(VkDescriptorSetLayoutCreateInfo){STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), NULL,
                                           VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, 2, bindings});
    scene.kernel = (struct kernel){kernel_layout(1, &set)};
    struct spirv vertex = assemble(vertex_source);
    scene.drawing = drawing_defaults(vertex, assemble(fragment_source), scene.area.extent);
    VkCommandBuffer commands = scene_begin(&scene);
    const VkTensorViewARM views[] = {corners.view, greys.view};
    for (uint32_t i = 0; i < 2; i++) {
        VkWriteDescriptorSetTensorARM view = {STYPE(WRITE_DESCRIPTOR_SET_TENSOR_ARM), NULL, 1, &views[i]};
        vkCmdPushDescriptorSet(
            commands, VK_PIPELINE_BIND_POINT_GRAPHICS, scene.kernel.layout, 0, 1,
            &(VkWriteDescriptorSet){STYPE(WRITE_DESCRIPTOR_SET), &view, NULL, i, 0, 1, TENSOR_DESCRIPTOR});
    }
    vkCmdDraw(commands, 3, 1, 0, 0);
    scene_end(commands);

    const uint8_t *pixels = gpu_download(&scene.color_image, gpu_whole_level(&scene.color_image, COLOR, 0), 256);
    for (size_t y = 0; y < 8; y++)
        for (size_t x = 0; x < 8; x++)
            assert_int_equal(pixels[(8 * y + x) * 4], x < 3 ? 3 * y + x + 1 : 0);
    assert_true(elements[5][2] == -18.0f / 255);
    assert_memory_equal(memcpy(&after, &elements[5][3], sizeof(after)), &garbage, sizeof(garbage));
}

static int open_pair(void **state)
{
    open_with_tensors((struct gpu_options){.device = "pair", .as_group = true});
    return 0;
}

static void each_device_of_a_group_has_its_own_elements(void **state)
{
    struct shape shape = SHAPE(R32_UINT, OPTIMAL, 4), staged = SHAPE(R32_UINT, LINEAR, 4);
    struct tensor tensor = new_tensor(shape), given[2], taken[2];
    VkCommandBuffer commands = gpu_begin();
    for (uint32_t i = 0; i < 2; i++) {
        given[i] = new_tensor(staged);
        memset(map_all(given[i].memory), (int)i + 1, 16);
        vkCmdSetDeviceMask(commands, 1u << i);
        copy_tensor(commands, &given[i], &tensor);
    }
    vkCmdSetDeviceMask(commands, 3);
    gpu_barrier(commands);
    for (uint32_t i = 0; i < 2; i++) {
        taken[i] = new_tensor(staged);
        vkCmdSetDeviceMask(commands, 1u << i);
        copy_tensor(commands, &tensor, &taken[i]);
    }
    vkCmdSetDeviceMask(commands, 3);
    gpu_barrier(commands);
    MUST(vkEndCommandBuffer(commands));
    VkCommandBufferSubmitInfo on_both = {STYPE(COMMAND_BUFFER_SUBMIT_INFO), NULL, commands, 3};
    MUST(vkQueueSubmit2(gpu.queues[0], 1, &(VkSubmitInfo2){STYPE(SUBMIT_INFO_2), .commandBufferInfoCount = 1, &on_both},
                        NULL));
    MUST(vkQueueWaitIdle(gpu.queues[0]));
    for (uint32_t i = 0; i < 2; i++)
        assert_int_equal(map_all(taken[i].memory)[15], i + 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        WITH_TENSORS(copies_keep_each_element_in_any_two_layouts),
        WITH_TENSORS(a_tensor_can_be_copied_onto_itself),
        WITH_TENSORS(reads_give_the_elements_inside_and_the_substitute_outside),
        WITH(open_tensors_unchecked, reads_give_the_elements_inside_and_the_substitute_outside),
        WITH_TENSORS(writes_change_the_elements_inside_and_nothing_else),
        WITH(open_tensors_unchecked, writes_change_the_elements_inside_and_nothing_else),
        WITH_TENSORS(queries_give_the_sizes_without_using_the_contents),
        WITH_TENSORS(a_mutable_tensor_keeps_its_bits_in_another_view),
        WITH_TENSORS(draws_reach_tensors_but_helper_invocations_leave_no_trace),
        WITH(open_tensors_unchecked, draws_reach_tensors_but_helper_invocations_leave_no_trace),
        WITH(open_pair, each_device_of_a_group_has_its_own_elements),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
