#include "tensors/accessor.h"

#include <spirv-tools/libspirv.h>

#define PUSHED VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT
#define STORED VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT

struct spirv assemble(const char *text)
{
    static uint32_t words[2][1 << 13], turn;
    spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_3);
    spv_binary binary;
    spv_diagnostic diagnostic;
    if (spvTextToBinary(context, text, strlen(text), &binary, &diagnostic) != SPV_SUCCESS)
        fail_msg("line %zu: %s", diagnostic->position.line + 1, diagnostic->error);
    size_t size_B = binary->wordCount * sizeof(uint32_t);
    assert_true(size_B <= sizeof(words[0]));
    struct spirv spirv = {memcpy(words[++turn % 2], binary->code, size_B), size_B};
    spvBinaryDestroy(binary);
    spvContextDestroy(context);
    return spirv;
}

static char source[1 << 15];

#define EMIT(...) snprintf(source + strlen(source), sizeof(source) - strlen(source), __VA_ARGS__)

static bool is_bool(const struct accessor *accessor)
{
    return accessor->format == FORMAT(R8_BOOL_ARM);
}

/* The name of an integer type, of which a module may have only one. */
static const char *integer_type(uint32_t bits, bool is_signed)
{
    static const char *const names[2][4] = {{"%u8", "%u16", "%u32", "%u64"}, {"%s8", "%s16", "%s32", "%s64"}};
    return names[is_signed][__builtin_ctz(bits / 8)];
}

static const char *element_type(VkFormat format)
{
    static const struct {
        VkFormat format;
        const char *name;
    } types[] = {
        {FORMAT(R8_BOOL_ARM), "%bool"}, {FORMAT(R8_SINT), "%s8"},     {FORMAT(R16_SINT), "%s16"},
        {FORMAT(R32_SINT), "%s32"},     {FORMAT(R64_SINT), "%s64"},   {FORMAT(R16_SFLOAT), "%f16"},
        {FORMAT(R32_SFLOAT), "%f32"},   {FORMAT(R64_SFLOAT), "%f64"},
    };
    for (size_t i = 0; i < COUNT(types); i++)
        if (types[i].format == format)
            return types[i].name;
    return integer_type(8 * element_size_B(format), false);
}

static const char *stored_type(const struct accessor *accessor)
{
    return accessor->gives_sizes ? "%u32" : is_bool(accessor) ? "%u8" : element_type(accessor->format);
}

static uint32_t stored_size_B(const struct accessor *accessor)
{
    return accessor->gives_sizes ? sizeof(uint32_t) : element_size_B(accessor->format);
}

static const char *coordinate_type(const struct accessor *accessor)
{
    return accessor->coordinate_bits ? integer_type(accessor->coordinate_bits, true) : "%u32";
}

/* The push constants are the addresses of the coordinates and of the elements. */
static const char preamble[] = "OpCapability Shader\n OpCapability TensorsARM\n OpCapability ShaderNonUniform\n"
                               "OpCapability StorageTensorArrayNonUniformIndexingARM\n"
                               "OpCapability PhysicalStorageBufferAddresses\n OpCapability StorageBuffer8BitAccess\n"
                               "OpCapability StorageBuffer16BitAccess\n OpCapability Int8\n OpCapability Int16\n"
                               "OpCapability Int64\n OpCapability Float16\n OpCapability Float64\n"
                               "OpExtension \"SPV_ARM_tensors\"\n"
                               "OpMemoryModel PhysicalStorageBuffer64 GLSL450\n"
                               "OpEntryPoint GLCompute %main \"main\" %ids %tensors %constants\n"
                               "OpExecutionMode %main LocalSize 16 1 1\n"
                               "OpDecorate %ids BuiltIn GlobalInvocationId\n"
                               "OpDecorate %tensors DescriptorSet 0\n OpDecorate %tensors Binding 0\n"
                               "OpDecorate %block Block\n OpMemberDecorate %block 0 Offset 0\n"
                               "OpMemberDecorate %block 1 Offset 8\n"
                               "%void = OpTypeVoid\n %function = OpTypeFunction %void\n %bool = OpTypeBool\n"
                               "%u8 = OpTypeInt 8 0\n %u16 = OpTypeInt 16 0\n %u32 = OpTypeInt 32 0\n"
                               "%u64 = OpTypeInt 64 0\n %s8 = OpTypeInt 8 1\n %s16 = OpTypeInt 16 1\n"
                               "%s32 = OpTypeInt 32 1\n %s64 = OpTypeInt 64 1\n"
                               "%f16 = OpTypeFloat 16\n %f32 = OpTypeFloat 32\n %f64 = OpTypeFloat 64\n"
                               "%no = OpConstant %u8 0\n %yes = OpConstant %u8 1\n"
                               "%three = OpTypeVector %u32 3\n %to_three = OpTypePointer Input %three\n"
                               "%ids = OpVariable %to_three Input\n"
                               "%block = OpTypeStruct %u64 %u64\n %to_block = OpTypePointer PushConstant %block\n"
                               "%constants = OpVariable %to_block PushConstant\n";

static void emit_declarations(const struct accessor *accessor)
{
    const char *type = element_type(accessor->format);
    EMIT("%s", preamble);
    for (uint32_t i = 0; i <= 128; i++)
        EMIT("%%n%u = OpConstant %%u32 %u\n", i, i);
    EMIT("%%tensor_type = OpTypeTensorARM %s %%n%u\n %%to_tensor = OpTypePointer UniformConstant %%tensor_type\n"
         "%%pair = OpTypeArray %%tensor_type %%n2\n %%to_pair = OpTypePointer UniformConstant %%pair\n"
         "%%tensors = OpVariable %%to_pair UniformConstant\n"
         "%%place_type = OpTypeArray %s %%n%u\n %%row_type = OpTypeArray %s %%n%u\n"
         "%%to_coordinate = OpTypePointer PhysicalStorageBuffer %s\n",
         type, accessor->rank, coordinate_type(accessor), accessor->rank, type, accessor_length(accessor),
         coordinate_type(accessor));
    EMIT("%%to_element = OpTypePointer PhysicalStorageBuffer %s\n", stored_type(accessor));
    if (is_bool(accessor))
        EMIT("%%substitute = OpConstantTrue %%bool\n");
    else
        EMIT("%%substitute = OpConstant %s %d\n", type, SUBSTITUTE);
}

/* Makes %NAMEi point to entry i of the array that starts at `start`. */
static void emit_pointers(const char *name, const char *start, uint32_t count, uint32_t size_B)
{
    for (uint32_t i = 0; i < count; i++)
        EMIT("%%%1$s_step%2$u = OpUConvert %%u64 %%n%3$u\n"
             "%%%1$s_address%2$u = OpIAdd %%u64 %4$s %%%1$s_step%2$u\n"
             "%%%1$s%2$u = OpConvertUToPtr %%to_%1$s %%%1$s_address%2$u\n",
             name, i, i * size_B, start);
}

static void emit_operands(const struct accessor *accessor, uint32_t stored_count)
{
    const char *type = coordinate_type(accessor);
    EMIT(
        "%%main = OpFunction %%void None %%function\n %%start = OpLabel\n"
        "%%all_ids = OpLoad %%three %%ids\n %%id = OpCompositeExtract %%u32 %%all_ids 0\n"
        "%%lane = OpUMod %%u32 %%id %%n16\n %%group = OpUDiv %%u32 %%id %%n16\n %%leader = OpIMul %%u32 %%group %%n16\n"
        "%%turn = OpUMod %%u32 %%id %%n2\n %%addresses = OpLoad %%block %%constants\n"
        "%%coordinates = OpCompositeExtract %%u64 %%addresses 0\n %%elements = OpCompositeExtract %%u64 %%addresses 1\n"
        "%%place_offset = OpIMul %%u32 %s %%n64\n %%row_offset = OpIMul %%u32 %%id %%n%u\n"
        "%%wide_place = OpUConvert %%u64 %%place_offset\n %%wide_row = OpUConvert %%u64 %%row_offset\n"
        "%%own_place = OpIAdd %%u64 %%coordinates %%wide_place\n %%own_row = OpIAdd %%u64 %%elements %%wide_row\n"
        "%%pointer = OpAccessChain %%to_tensor %%tensors %s\n %%tensor = OpLoad %%tensor_type %%pointer\n",
        accessor->is_in_rows ? "%leader" : "%id", stored_count * stored_size_B(accessor),
        accessor->takes_turns ? "%turn" : "%n0");
    emit_pointers("coordinate", "%own_place", accessor->rank, sizeof(int64_t));
    emit_pointers("element", "%own_row", stored_count, stored_size_B(accessor));
    for (uint32_t i = 0; i < accessor->rank; i++)
        EMIT("%%at%u = OpLoad %s %%coordinate%u Aligned 8\n", i, type, i);
    if (accessor->is_in_rows)
        EMIT("%%innermost = OpIAdd %s %%at%u %%lane\n", type, accessor->rank - 1);
    EMIT("%%place = OpCompositeConstruct %%place_type");
    for (uint32_t i = 0; i < accessor->rank; i++)
        EMIT(accessor->is_in_rows && i + 1 == accessor->rank ? " %%innermost" : " %%at%u", i);
    EMIT("\n");
}

static void emit_read(const struct accessor *accessor)
{
    const char *type = element_type(accessor->format);
    EMIT("%%row = OpTensorReadARM %s %%tensor %%place %s\n", accessor->length ? "%row_type" : type,
         accessor->has_substitute ? "OutOfBoundsValueARM %substitute" : "");
    for (uint32_t i = 0; i + accessor->unused_count < accessor_length(accessor); i++) {
        EMIT(accessor->length ? "%%value%1$u = OpCompositeExtract %2$s %%row %1$u\n"
                              : "%%value%1$u = OpCopyObject %2$s %%row\n",
             i, type);
        EMIT(is_bool(accessor) ? "%%stored%1$u = OpSelect %%u8 %%value%1$u %%yes %%no\n"
                                 "OpStore %%element%1$u %%stored%1$u Aligned %2$u\n"
                               : "OpStore %%element%1$u %%value%1$u Aligned %2$u\n",
             i, stored_size_B(accessor));
    }
}

static void emit_write(const struct accessor *accessor)
{
    for (uint32_t i = 0; i < accessor_length(accessor); i++)
        EMIT(is_bool(accessor) ? "%%stored%1$u = OpLoad %2$s %%element%1$u Aligned %3$u\n"
                                 "%%value%1$u = OpINotEqual %%bool %%stored%1$u %%no\n"
                               : "%%value%1$u = OpLoad %2$s %%element%1$u Aligned %3$u\n",
             i, stored_type(accessor), stored_size_B(accessor));
    EMIT("%%row = OpCompositeConstruct %%row_type");
    for (uint32_t i = 0; i < accessor_length(accessor); i++)
        EMIT(" %%value%u", i);
    EMIT("\nOpTensorWriteARM %%tensor %%place %s\n", accessor->length ? "%row" : "%value0");
}

static uint32_t stored_count_of(const struct accessor *accessor)
{
    return accessor->gives_sizes ? accessor->rank : accessor_length(accessor);
}

void accessor_compile(struct accessor *accessor)
{
    source[0] = '\0';
    emit_declarations(accessor);
    emit_operands(accessor, stored_count_of(accessor));
    for (uint32_t i = 0; accessor->gives_sizes && i < accessor->rank; i++)
        EMIT("%%size%1$u = OpTensorQuerySizeARM %%u32 %%tensor %%n%1$u\n OpStore %%element%1$u %%size%1$u Aligned 4\n",
             i);
    if (!accessor->gives_sizes)
        (accessor->writes ? emit_write : emit_read)(accessor);
    EMIT("OpReturn\n OpFunctionEnd\n");

    VkDescriptorSetLayoutBinding binding = {0, TENSOR_DESCRIPTOR, 2, VK_SHADER_STAGE_COMPUTE_BIT};
    VkDescriptorSetLayoutBindingFlagsCreateInfo flags = {STYPE(DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO), NULL,
                                                         1, &accessor->binding_flags};
    accessor->tensor_set = kernel_set_layout(&(VkDescriptorSetLayoutCreateInfo){
        STYPE(DESCRIPTOR_SET_LAYOUT_CREATE_INFO), &flags, accessor->set_flags, 1, &binding});
    accessor->kernel = (struct kernel){kernel_layout(1, &accessor->tensor_set)};
    struct spirv spirv = assemble(source);
    struct kernel_options options = {
        .flags = accessor->set_flags & STORED ? VK_PIPELINE_CREATE_DESCRIPTOR_BUFFER_BIT_EXT : 0};
    MUST(kernel_compile(&accessor->kernel, spirv.code, spirv.size, &options));
}

struct accessor pushing_accessor(struct accessor accessor)
{
    accessor.set_flags = PUSHED;
    accessor_compile(&accessor);
    return accessor;
}

uint8_t *accessor_dispatch(VkCommandBuffer commands, const struct accessor *accessor, const int64_t *coordinates,
                           uint32_t count)
{
    struct gpu_buffer places = gpu_buffer(count * sizeof(int64_t[MAX_RANK]));
    struct gpu_buffer elements = gpu_buffer((size_t)count * stored_count_of(accessor) * stored_size_B(accessor));
    memcpy(places.data, coordinates, places.size);
    memset(elements.data, 0x55, elements.size);
    const VkDeviceAddress addresses[] = {address_of(places.handle), address_of(elements.handle)};
    kernel_use(commands, &accessor->kernel);
    vkCmdPushConstants(commands, accessor->kernel.layout, VK_SHADER_STAGE_COMPUTE_BIT, 0, sizeof(addresses), addresses);
    vkCmdDispatch(commands, count / ACCESSOR_LANES, 1, 1);
    return elements.data;
}

void push_tensors(VkCommandBuffer commands, const struct accessor *accessor, VkTensorViewARM first,
                  VkTensorViewARM second)
{
    VkWriteDescriptorSetTensorARM views = {STYPE(WRITE_DESCRIPTOR_SET_TENSOR_ARM), NULL, 2,
                                           (VkTensorViewARM[]){first, second}};
    vkCmdPushDescriptorSet(commands, VK_PIPELINE_BIND_POINT_COMPUTE, accessor->kernel.layout, 0, 1,
                           &(VkWriteDescriptorSet){STYPE(WRITE_DESCRIPTOR_SET), &views, .descriptorCount = 2,
                                                   .descriptorType = TENSOR_DESCRIPTOR});
}

uint8_t *reach(VkCommandBuffer commands, const struct accessor *accessor, VkTensorViewARM view,
               const int64_t coordinates[MAX_RANK])
{
    int64_t all[ACCESSOR_LANES][MAX_RANK];
    for (uint32_t lane = 0; lane < ACCESSOR_LANES; lane++)
        memcpy(all[lane], coordinates, sizeof(all[lane]));
    if (accessor->set_flags & PUSHED)
        push_tensors(commands, accessor, view, view);
    return accessor_dispatch(commands, accessor, all[0], ACCESSOR_LANES);
}
