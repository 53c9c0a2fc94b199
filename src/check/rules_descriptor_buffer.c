#include "check/rules_descriptor_buffer.h"

#include <string.h>

#include "base/chain.h"
#include "check/command_rules.h"
#include "check/rules_tensor.h"
#include "check/stored_access.h"
#include "check/structure_rules.h"
#include "resource/descriptor_table.h"

#define TYPE(name) VK_DESCRIPTOR_TYPE_##name
#define BUFFER_ID(rest) "VUID-VkBufferCreateInfo-" rest
#define GET_ID(number) "VUID-VkDescriptorGetInfoEXT-type-" number
#define DATA_ID(number) "VUID-VkDescriptorDataEXT-type-" number
#define ADDRESS_ID(rest) "VUID-VkDescriptorAddressInfoEXT-" rest
#define BINDING_ID(rest) "VUID-VkDescriptorBufferBindingInfoEXT-" rest
#define OWN_ID(rest) SCOPED_ID(call->command, rest)
#define PUSH_DESCRIPTORS_USAGE VK_BUFFER_USAGE_2_PUSH_DESCRIPTORS_DESCRIPTOR_BUFFER_BIT_EXT
#define LAYOUT_FLAG(name) VK_DESCRIPTOR_SET_LAYOUT_CREATE_##name

void check_descriptor_buffers_enabled(const struct call *call, const char *id)
{
    RULE(call->device->features.descriptorBuffer, OWN_ID(id), "the descriptorBuffer feature is not enabled");
}

static const struct capture_ids {
    VkObjectType type;
    const char *feature, *chain, *query_feature, *query_flag;
} capture_ids[] = {
    {VK_OBJECT_TYPE_BUFFER, BUFFER_ID("flags-08099"), BUFFER_ID("pNext-08100"), "None-08072",
     "VUID-VkBufferCaptureDescriptorDataInfoEXT-buffer-08075"},
    {VK_OBJECT_TYPE_IMAGE, "VUID-VkImageCreateInfo-flags-08104", "VUID-VkImageCreateInfo-pNext-08105", "None-08076",
     "VUID-VkImageCaptureDescriptorDataInfoEXT-image-08079"},
    {VK_OBJECT_TYPE_IMAGE_VIEW, "VUID-VkImageViewCreateInfo-flags-08106", "VUID-VkImageViewCreateInfo-pNext-08107",
     "None-08080", "VUID-VkImageViewCaptureDescriptorDataInfoEXT-imageView-08083"},
    {VK_OBJECT_TYPE_TENSOR_ARM, "VUID-VkTensorCreateInfoARM-flags-09726", "VUID-VkTensorCreateInfoARM-pNext-09727",
     "descriptorBufferCaptureReplay-09702", "VUID-VkTensorCaptureDescriptorDataInfoARM-tensor-09705"},
    {VK_OBJECT_TYPE_TENSOR_VIEW_ARM, "VUID-VkTensorViewCreateInfoARM-flags-09745",
     "VUID-VkTensorViewCreateInfoARM-pNext-09746", "descriptorBufferCaptureReplay-09706",
     "VUID-VkTensorViewCaptureDescriptorDataInfoARM-tensorView-09709"},
    {VK_OBJECT_TYPE_SAMPLER, "VUID-VkSamplerCreateInfo-flags-08110", "VUID-VkSamplerCreateInfo-pNext-08111",
     "None-08084", "VUID-VkSamplerCaptureDescriptorDataInfoEXT-sampler-08087"},
    {VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, "VUID-VkAccelerationStructureCreateInfoKHR-createFlags-08108",
     "VUID-VkAccelerationStructureCreateInfoKHR-pNext-08109", "None-08088",
     "VUID-VkAccelerationStructureCaptureDescriptorDataInfoEXT-accelerationStructure-08091"},
};

static const struct capture_ids *capture_ids_of(VkObjectType type)
{
    const struct capture_ids *ids = capture_ids;
    while (ids + 1 < capture_ids + ARRAY_LEN(capture_ids) && ids->type != type)
        ids++;
    return ids;
}

void check_descriptor_capture(const struct call *call, VkObjectType type, const void *chain, bool is_captured)
{
    RULE(!is_captured || call->device->features.descriptorBufferCaptureReplay, capture_ids_of(type)->feature,
         "flags asks for the capture of descriptors, but the descriptorBufferCaptureReplay feature is not enabled");
    RULE(is_captured || !chain_find(chain, VK_STRUCTURE_TYPE_OPAQUE_CAPTURE_DESCRIPTOR_DATA_CREATE_INFO_EXT),
         capture_ids_of(type)->chain,
         "the chain has captured descriptor data, but flags lacks its DESCRIPTOR_BUFFER_CAPTURE_REPLAY bit");
}

void check_captured_memory(const struct call *call, const struct memory *memory, const char *address_id,
                           const char *capture_id)
{
    RULE(memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT, address_id,
         "the resource's descriptors can be captured, but %s lacks VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT",
         NAMED(memory));
    RULE(
        memory->flags & VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT, capture_id,
        "the resource's descriptors can be captured, but %s lacks VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_CAPTURE_REPLAY_BIT",
        NAMED(memory));
}

void check_capture_query(const struct call *call, const struct object *object, bool is_captured)
{
    const struct capture_ids *ids = capture_ids_of(object->type);
    RULE(call->device->features.descriptorBufferCaptureReplay, OWN_ID(ids->query_feature),
         "the descriptorBufferCaptureReplay feature is not enabled");
    if (object->type == VK_OBJECT_TYPE_TENSOR_ARM || object->type == VK_OBJECT_TYPE_TENSOR_VIEW_ARM)
        check_tensor_capture(call, object, ids->query_feature);
    RULE(is_captured, ids->query_flag, "%s was created without its DESCRIPTOR_BUFFER_CAPTURE_REPLAY flag",
         object_text(object).text);
}

static void check_address_space(const struct call *call, const char *id, VkBufferUsageFlags2 usage, uint64_t size_B,
                                uint64_t limit_B)
{
    uint64_t all_limit_B = call->device->description->properties.descriptorBufferAddressSpaceSize;
    uint64_t own_B = size_add(descriptor_table_space_B(call->device, usage), size_B);
    uint64_t all_B = size_add(descriptor_table_space_B(call->device, DESCRIPTORS_USAGE), size_B);
    RULE(own_B <= limit_B && all_B <= all_limit_B, id,
         "descriptor buffers would take %" PRIu64 " bytes, but their address space has %" PRIu64,
         own_B > limit_B ? own_B : all_B, own_B > limit_B ? limit_B : all_limit_B);
}

void check_descriptor_buffer_create_info(const struct call *call, const VkBufferCreateInfo *info)
{
    const struct properties *properties = &call->device->description->properties;
    VkBufferUsageFlags2 usage = buffer_effective_usage(info);
    bool takes_space = strcmp(call->command, "vkCreateBuffer") == 0;
    check_descriptor_capture(call, VK_OBJECT_TYPE_BUFFER, info->pNext,
                             info->flags & VK_BUFFER_CREATE_DESCRIPTOR_BUFFER_CAPTURE_REPLAY_BIT_EXT);
    if (takes_space && (usage & SAMPLER_DESCRIPTORS_USAGE))
        check_address_space(call, BUFFER_ID("usage-08097"), SAMPLER_DESCRIPTORS_USAGE, info->size,
                            properties->samplerDescriptorBufferAddressSpaceSize);
    if (takes_space && (usage & RESOURCE_DESCRIPTORS_USAGE))
        check_address_space(call, BUFFER_ID("usage-08098"), RESOURCE_DESCRIPTORS_USAGE, info->size,
                            properties->resourceDescriptorBufferAddressSpaceSize);
    if (!(usage & PUSH_DESCRIPTORS_USAGE))
        return;
    RULE(call->device->features.descriptorBufferPushDescriptors, BUFFER_ID("usage-08101"),
         "the buffer is for push descriptors, but the descriptorBufferPushDescriptors feature is not enabled");
    RULE(!properties->bufferlessPushDescriptors, BUFFER_ID("usage-08102"),
         "the buffer is for push descriptors, but bufferlessPushDescriptors is true");
    RULE(usage & DESCRIPTORS_USAGE, BUFFER_ID("usage-08103"),
         "the buffer is for push descriptors, but for neither resource nor sampler descriptors");
}

struct layout_ids {
    const char *buffer, *pushed, *embedded;
};

static bool check_stored_layout(const struct call *call, const char *scope, const struct layout_ids *ids,
                                const struct set_layout *layout)
{
    RULE(layout->flags & LAYOUT_FLAG(DESCRIPTOR_BUFFER_BIT_EXT), SCOPED_ID(scope, ids->buffer),
         "the set layout lacks VK_DESCRIPTOR_SET_LAYOUT_CREATE_DESCRIPTOR_BUFFER_BIT_EXT");
    RULE(!(layout->flags & LAYOUT_FLAG(PUSH_DESCRIPTOR_BIT)), SCOPED_ID(scope, ids->pushed),
         "the set layout is for push descriptors, which lie in no buffer");
    RULE(!(layout->flags & LAYOUT_FLAG(EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT)), SCOPED_ID(scope, ids->embedded),
         "the set layout is for embedded samplers, which lie in no buffer");
    return set_layout_is_stored(layout);
}

void check_stored_layout_query(const struct call *call, const struct set_layout *layout, bool is_of_binding)
{
    static const struct layout_ids ids[] = {{"layout-08012", "layout-11811", "layout-11812"},
                                            {"layout-08014", "layout-11813", "layout-11814"}};
    check_descriptor_buffers_enabled(call, is_of_binding ? "None-08013" : "None-08011");
    check_stored_layout(call, call->command, &ids[is_of_binding], layout);
}

/* By descriptor type. An id is NULL where the type has no such rule. */
static const struct descriptor_rules {
    const char *usage_id, *null_id, *handle_id, *alignment_id, *count_id;
} descriptor_rules[] = {
    [TYPE(COMBINED_IMAGE_SAMPLER)] = {GET_ID("12216"), DATA_ID("08034"), GET_ID("08020")},
    [TYPE(SAMPLED_IMAGE)] = {GET_ID("12217"), DATA_ID("08035"), GET_ID("08022")},
    [TYPE(STORAGE_IMAGE)] = {GET_ID("12218"), DATA_ID("08036"), GET_ID("08023")},
    [TYPE(INPUT_ATTACHMENT)] = {GET_ID("12219"), NULL, GET_ID("08021")},
    [TYPE(UNIFORM_TEXEL_BUFFER)] = {GET_ID("12222"), DATA_ID("08037"), NULL, GET_ID("12269"), GET_ID("09427")},
    [TYPE(STORAGE_TEXEL_BUFFER)] = {GET_ID("12223"), DATA_ID("08038"), NULL, GET_ID("12270"), GET_ID("09428")},
    [TYPE(UNIFORM_BUFFER)] = {GET_ID("12220"), DATA_ID("08039"), NULL, GET_ID("12265")},
    [TYPE(STORAGE_BUFFER)] = {GET_ID("12221"), DATA_ID("08040"), NULL, GET_ID("12266")},
};

/* `format` is NULL but for texels. */
static uint64_t address_alignment_B(const struct device *device, VkDescriptorType type, const struct format *format)
{
    const struct properties *properties = &device->description->properties;
    if (!format)
        return type == TYPE(UNIFORM_BUFFER) ? properties->limits.minUniformBufferOffsetAlignment
                                            : properties->limits.minStorageBufferOffsetAlignment;
    if (!device->features.texelBufferAlignment)
        return properties->limits.minTexelBufferOffsetAlignment;
    bool is_storage = type == TYPE(STORAGE_TEXEL_BUFFER);
    uint64_t alignment_B = is_storage ? properties->storageTexelBufferOffsetAlignmentBytes
                                      : properties->uniformTexelBufferOffsetAlignmentBytes;
    bool one_texel_will_do = is_storage ? properties->storageTexelBufferOffsetSingleTexelAlignment
                                        : properties->uniformTexelBufferOffsetSingleTexelAlignment;
    return one_texel_will_do ? MIN(alignment_B, format->block_B % 3 ? format->block_B : format->block_B / 3u)
                             : alignment_B;
}

static void check_addressed_buffer(const struct call *whole, VkDescriptorType type,
                                   const VkDescriptorAddressInfoEXT *info)
{
    const struct descriptor_rules *rules = &descriptor_rules[type];
    VkBufferUsageFlags usage = descriptor_type_usage(type);
    const struct buffer *buffer = buffer_at_address(whole->device->checker, info->address, info->range, usage);
    const struct call about = call_about(whole, buffer, NULL), *call = &about;
    if (!RULE(buffer, rules->usage_id, "no buffer holds the address %#" PRIx64, info->address))
        return;
    RULE(buffer->usage & usage, rules->usage_id, "%s lacks %s", NAMED(buffer), BUFFER_USAGE_TEXT(usage));
    uint64_t rest_B = (uintptr_t)buffer->binding.data + buffer->size_B - info->address;
    if (RULE(info->range != VK_WHOLE_SIZE, ADDRESS_ID("nullDescriptor-08939"),
             "range is VK_WHOLE_SIZE, which an address does not have"))
        RULE(info->range <= rest_B, ADDRESS_ID("range-08045"),
             "range is %" PRIu64 ", but %s has %" PRIu64 " bytes from the address on", info->range, NAMED(buffer),
             rest_B);
}

static void check_address(const struct call *call, VkDescriptorType type, const VkDescriptorAddressInfoEXT *info)
{
    const struct descriptor_rules *rules = &descriptor_rules[type];
    RULE(info->range, ADDRESS_ID("range-08940"), "range is 0");
    if (!info->address) {
        RULE(call->device->features.nullDescriptor, ADDRESS_ID("address-08043"),
             "address is 0, but the nullDescriptor feature is not enabled");
        RULE(info->range == VK_WHOLE_SIZE, ADDRESS_ID("nullDescriptor-08938"),
             "address is 0, so range must be VK_WHOLE_SIZE");
        return;
    }
    check_addressed_buffer(call, type, info);
    const struct format *format = rules->count_id ? format_get(info->format) : NULL;
    if (!RULE(format || !rules->count_id, ADDRESS_ID("None-09508"), "the format of the texels is %s",
              FORMAT_TEXT(info->format)))
        return;
    uint64_t alignment_B = address_alignment_B(call->device, type, format);
    RULE(info->address % alignment_B == 0, rules->alignment_id,
         "address is %#" PRIx64 ", but must be a multiple of %" PRIu64, info->address, alignment_B);
    uint32_t limit = call->device->description->properties.limits.maxTexelBufferElements;
    if (format && info->range != VK_WHOLE_SIZE)
        RULE(info->range / format->block_B <= limit, rules->count_id,
             "the range has %" PRIu64 " texels, but maxTexelBufferElements is %u", info->range / format->block_B,
             limit);
}

static bool is_object_of(const struct call *call, const void *handle, VkObjectType type)
{
    const struct object *object = handle;
    return object_has_type(handle, type) && !object->is_destroyed && object->device == call->device;
}

static bool check_image(const struct call *whole, VkDescriptorType type, const VkDescriptorImageInfo *info)
{
    const struct descriptor_rules *rules = &descriptor_rules[type];
    const struct call *call = whole;
    if (!RULE(is_object_of(call, info->imageView, VK_OBJECT_TYPE_IMAGE_VIEW), rules->handle_id,
              "imageView is no image view that the device has"))
        return false;
    const struct image_view *view = image_view_from_handle(info->imageView);
    const struct call about = call_about(whole, view, view->image);
    call = &about;
    VkImageUsageFlags usage = descriptor_type_usage(type);
    RULE(view->usage & usage, rules->usage_id, "the view of %s lacks %s", NAMED(view->image), IMAGE_USAGE_TEXT(usage));
    check_described_view(call, type, view, info->imageLayout);
    return true;
}

static bool check_described_resource(const struct call *call, const VkDescriptorGetInfoEXT *info)
{
    const struct descriptor_rules *rules = &descriptor_rules[info->type];
    const VkDescriptorImageInfo *image = described_image(info);
    if (image && image->imageView)
        return check_image(call, info->type, image);
    if (described_range(info))
        check_address(call, info->type, described_range(info));
    else if (rules->null_id)
        RULE(call->device->features.nullDescriptor, rules->null_id,
             "the descriptor is null, but the nullDescriptor feature is not enabled");
    else if (rules->handle_id)
        rule_broken(call, rules->handle_id, "an input attachment cannot be null");
    return true;
}

bool check_descriptor_query(const struct call *call, const VkDescriptorGetInfoEXT *info, size_t size_B)
{
    check_descriptor_buffers_enabled(call, "None-08015");
    RULE(size_B == sizeof(struct stored_descriptor), "VUID-vkGetDescriptorEXT-dataSize-08125",
         "dataSize is %zu, but the descriptor has %zu bytes", size_B, sizeof(struct stored_descriptor));
    if (info->type == TYPE(TENSOR_ARM))
        return check_tensor_descriptor_query(call, info);
    if (info->type == TYPE(ACCELERATION_STRUCTURE_KHR))
        return check_described_structure(call, info->data.accelerationStructure);
    if (!RULE((uint32_t)info->type < ARRAY_LEN(descriptor_rules) && !descriptor_type_is_dynamic(info->type),
              GET_ID("08018"), "type is %d, which has no descriptors in buffers", info->type))
        return false;
    bool has_sampler =
        !descriptor_type_has_sampler(info->type) ||
        RULE(is_object_of(call, described_sampler(info), VK_OBJECT_TYPE_SAMPLER),
             info->type == TYPE(SAMPLER) ? "VUID-VkDescriptorGetInfoEXT-pSampler-parameter" : GET_ID("08019"),
             "the sampler is none that the device has");
    return check_described_resource(call, info) && has_sampler;
}

VkBufferUsageFlags2 descriptor_binding_usage(const VkDescriptorBufferBindingInfoEXT *info)
{
    const VkBufferUsageFlags2CreateInfo *wide = FIND_IN_CHAIN(info, BUFFER_USAGE_FLAGS_2_CREATE_INFO);
    return (wide ? wide->usage : info->usage) & (DESCRIPTORS_USAGE | PUSH_DESCRIPTORS_USAGE);
}

/* The limits for each usage are no lower than this one. */
void check_descriptor_buffer_count(const struct call *call, uint32_t count)
{
    uint32_t limit = call->device->description->properties.maxDescriptorBufferBindings;
    check_descriptor_buffers_enabled(call, "None-08047");
    RULE(count <= limit, OWN_ID("bufferCount-08051"), "bufferCount is %u, but maxDescriptorBufferBindings is %u", count,
         limit);
}

static bool check_alignment(const struct call *call, const char *id, const char *name, uint64_t value)
{
    uint64_t alignment_B = call->device->description->properties.descriptorBufferOffsetAlignment;
    RULE(value % alignment_B == 0, id, "%s is %#" PRIx64 ", but descriptorBufferOffsetAlignment is %" PRIu64, name,
         value, alignment_B);
    return value % sizeof(struct stored_descriptor) == 0;
}

bool check_descriptor_buffer_binding(const struct call *call, const VkDescriptorBufferBindingInfoEXT *info,
                                     const struct buffer *buffer)
{
    VkBufferUsageFlags2 usage = descriptor_binding_usage(info);
    RULE(usage, BINDING_ID("usage-10998"), "usage names no kind of descriptor");
    FOR_EACH_BIT (bit, usage) {
        const char *id = bit == SAMPLER_DESCRIPTORS_USAGE    ? BINDING_ID("usage-08122")
                         : bit == RESOURCE_DESCRIPTORS_USAGE ? BINDING_ID("usage-08123")
                                                             : BINDING_ID("usage-08124");
        if (RULE(buffer, id, "no buffer holds the address %#" PRIx64, info->address))
            RULE(buffer->usage & bit, id, "%s lacks %s", NAMED(buffer), BUFFER_USAGE_TEXT(bit));
    }
    RULE(!FIND_IN_CHAIN(info, DESCRIPTOR_BUFFER_BINDING_PUSH_DESCRIPTOR_BUFFER_HANDLE_EXT),
         "VUID-VkDescriptorBufferBindingPushDescriptorBufferHandleEXT-bufferlessPushDescriptors-08059",
         "the chain has a buffer for push descriptors, but bufferlessPushDescriptors is true");
    return check_alignment(call, BINDING_ID("address-08057"), "address", info->address) && buffer;
}

static void check_set_fits(const struct call *whole, const char *scope, const struct set_layout *layout,
                           const union descriptor *bound, uint64_t offset_B)
{
    const struct call about = call_about(whole, bound->range.buffer, NULL), *call = &about;
    uint64_t fixed_B = set_layout_descriptor_count(layout, 0) * sizeof(struct stored_descriptor);
    RULE(!fixed_B || size_add(offset_B, fixed_B) <= bound->range.size_B, SCOPED_ID(scope, "pOffsets-08063"),
         "the set takes %" PRIu64 " bytes at offset %" PRIu64 ", but %s has %" PRIu64 " from the bound address on",
         fixed_B, offset_B, NAMED(bound->range.buffer), bound->range.size_B);
}

bool check_descriptor_buffer_offset(const struct call *call, const char *scope,
                                    const VkSetDescriptorBufferOffsetsInfoEXT *info, uint32_t index,
                                    const union descriptor bound[MAX_DESCRIPTOR_BUFFERS])
{
    static const struct layout_ids ids = {"firstSet-09006", "firstSet-11803", "firstSet-11804"};
    const struct pipeline_layout *layout = pipeline_layout_from_handle(info->layout);
    uint64_t set = (uint64_t)info->firstSet + index;
    uint32_t binding = info->pBufferIndices[index];
    if (!RULE(set < layout->set_count, SCOPED_ID(scope, "firstSet-08066"),
              "set %" PRIu64 " is bound, but the pipeline layout has %u", set, layout->set_count) ||
        !RULE(binding < MAX_DESCRIPTOR_BUFFERS, SCOPED_ID(scope, "pBufferIndices-08064"),
              "the buffer index is %u, but maxDescriptorBufferBindings is %u", binding, MAX_DESCRIPTOR_BUFFERS) ||
        !RULE(bound[binding].range.buffer, SCOPED_ID(scope, "pBufferIndices-08065"),
              "no descriptor buffer is bound at index %u", binding))
        return false;
    if (layout->sets[set] && check_stored_layout(call, scope, &ids, layout->sets[set]))
        check_set_fits(call, scope, layout->sets[set], &bound[binding], info->pOffsets[index]);
    return check_alignment(call, SCOPED_ID(scope, "pOffsets-08061"), "the offset", info->pOffsets[index]);
}

void check_embedded_samplers(const struct call *call, const char *scope, const struct pipeline_layout *layout,
                             uint32_t set)
{
    if (RULE(set < layout->set_count, SCOPED_ID(scope, "set-08071"), "set is %u, but the pipeline layout has %u", set,
             layout->set_count))
        RULE(layout->sets[set] && (layout->sets[set]->flags & LAYOUT_FLAG(EMBEDDED_IMMUTABLE_SAMPLERS_BIT_EXT)),
             SCOPED_ID(scope, "set-08070"), "the layout of set %u has no embedded samplers", set);
}
