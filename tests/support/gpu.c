#include "support/gpu.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define GLOBAL_COMMAND(name) PFN_##name name;
#define INSTANCE_COMMAND GLOBAL_COMMAND
#define PHYSICAL_DEVICE_COMMAND GLOBAL_COMMAND
#define DEVICE_COMMAND GLOBAL_COMMAND
#include "command_list.inc"
#undef GLOBAL_COMMAND
#undef INSTANCE_COMMAND
#undef PHYSICAL_DEVICE_COMMAND
#undef DEVICE_COMMAND

struct gpu gpu;

static VkDebugUtilsMessengerEXT messenger;
static const VkAllocationCallbacks *allocator;
static bool has_addresses;
static size_t owned_count;
static struct {
    VkObjectType type;
    void *handle;
} owned[1 << 14];

bool gpu_must(VkResult result, const char *call, const char *file, int line)
{
    if (result == VK_SUCCESS)
        return false;
    if (gpu.on_error)
        return gpu.on_error(result, call);
    fprintf(stderr, "%s:%d: %s gave %d\n%s%s", file, line, call, result, gpu.findings, gpu.notes);
    abort();
}

/* With neither handle, loads the global commands. */
static void load_commands(VkInstance instance, VkDevice device)
{
#define GLOBAL_COMMAND(name) name = instance ? (name) : (PFN_##name)vkGetInstanceProcAddr(NULL, #name);
#define INSTANCE_COMMAND(name) name = instance ? (PFN_##name)vkGetInstanceProcAddr(instance, #name) : (name);
#define PHYSICAL_DEVICE_COMMAND INSTANCE_COMMAND
#define DEVICE_COMMAND(name) name = device ? (PFN_##name)get_device_command(device, #name) : NULL;
    PFN_vkGetDeviceProcAddr get_device_command =
        device ? (PFN_vkGetDeviceProcAddr)vkGetInstanceProcAddr(instance, "vkGetDeviceProcAddr") : NULL;
#include "command_list.inc"
}

static VkBool32 on_message(VkDebugUtilsMessageSeverityFlagBitsEXT severity, VkDebugUtilsMessageTypeFlagsEXT types,
                           const VkDebugUtilsMessengerCallbackDataEXT *data, void *user_data)
{
    char *log = types & VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT ? gpu.findings : gpu.notes;
    size_t length = strlen(log);
    snprintf(log + length, sizeof(gpu.findings) - length, "%s: %s\n", data->pMessageIdName, data->pMessage);
    return VK_FALSE;
}

void gpu_forget_messages(void)
{
    gpu.findings[0] = gpu.notes[0] = '\0';
}

static bool is_wanted(const char *instance_extension, const struct gpu_options *options)
{
    return strcmp(instance_extension, VK_KHR_SURFACE_EXTENSION_NAME) == 0 ||
           strcmp(instance_extension, VK_KHR_GET_SURFACE_CAPABILITIES_2_EXTENSION_NAME) == 0 ||
           strstr(instance_extension, options->with_displays ? "_surface" : "_headless_surface");
}

static void create_instance(const struct gpu_options *options)
{
    void *loader = dlopen("libvulkan.so.1", RTLD_NOW);
    MUST(loader ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED);
    vkGetInstanceProcAddr = (PFN_vkGetInstanceProcAddr)dlsym(loader, "vkGetInstanceProcAddr");
    load_commands(NULL, NULL);

    VkExtensionProperties offered[64];
    const char *names[1 + COUNT(offered)] = {VK_EXT_DEBUG_UTILS_EXTENSION_NAME};
    uint32_t offered_count = options->without_extensions ? 0 : COUNT(offered), name_count = 1;
    vkEnumerateInstanceExtensionProperties(NULL, &offered_count, offered);
    for (uint32_t i = 0; i < offered_count; i++)
        if (is_wanted(offered[i].extensionName, options))
            names[name_count++] = offered[i].extensionName;

    VkApplicationInfo application = {STYPE(APPLICATION_INFO),
                                     .apiVersion = options->api_version ? options->api_version : VK_API_VERSION_1_4};
    VkInstanceCreateInfo info = {STYPE(INSTANCE_CREATE_INFO), .pApplicationInfo = &application,
                                 .enabledExtensionCount = name_count, .ppEnabledExtensionNames = names};
    MUST(vkCreateInstance(&info, allocator, &gpu.instance));
    load_commands(gpu.instance, NULL);

    VkDebugUtilsMessengerCreateInfoEXT listener = {
        STYPE(DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT),
        .messageSeverity =
            VK_DEBUG_UTILS_MESSAGE_SEVERITY_WARNING_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
        .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_GENERAL_BIT_EXT | VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
        .pfnUserCallback = on_message,
    };
    MUST(vkCreateDebugUtilsMessengerEXT(gpu.instance, &listener, allocator, &messenger));
}

static void choose_physical_device(const char *name_part)
{
    VkPhysicalDevice all[8];
    uint32_t count = COUNT(all);
    bool is_found = false;
    vkEnumeratePhysicalDevices(gpu.instance, &count, all);
    for (uint32_t i = 0; i < count && !is_found; i++) {
        gpu.physical = all[i];
        vkGetPhysicalDeviceProperties(gpu.physical, &gpu.properties);
        is_found = !name_part || strstr(gpu.properties.deviceName, name_part);
    }
    MUST(is_found ? VK_SUCCESS : VK_ERROR_INITIALIZATION_FAILED);
    vkGetPhysicalDeviceMemoryProperties(gpu.physical, &gpu.memory);
}

static VkDeviceQueueCreateFlags queue_flags(const struct gpu_options *options, uint32_t family)
{
    return options->with_protected_queue && family == 0 ? VK_DEVICE_QUEUE_CREATE_PROTECTED_BIT : 0;
}

static void *ray_features(void *more)
{
    static VkPhysicalDeviceAccelerationStructureFeaturesKHR structures = {
        STYPE(PHYSICAL_DEVICE_ACCELERATION_STRUCTURE_FEATURES_KHR)};
    static VkPhysicalDeviceRayQueryFeaturesKHR queries = {STYPE(PHYSICAL_DEVICE_RAY_QUERY_FEATURES_KHR), &structures};
    static VkPhysicalDeviceOpacityMicromapFeaturesEXT micromaps = {STYPE(PHYSICAL_DEVICE_OPACITY_MICROMAP_FEATURES_EXT),
                                                                   &queries};
    static VkPhysicalDeviceRayTracingPositionFetchFeaturesKHR positions = {
        STYPE(PHYSICAL_DEVICE_RAY_TRACING_POSITION_FETCH_FEATURES_KHR), &micromaps};
    static VkPhysicalDeviceRayTracingMaintenance1FeaturesKHR maintenance = {
        STYPE(PHYSICAL_DEVICE_RAY_TRACING_MAINTENANCE_1_FEATURES_KHR), &positions};
    structures.pNext = more;
    return &maintenance;
}

static void create_device(const struct gpu_options *options)
{
    VkPhysicalDeviceRobustness2FeaturesKHR robustness = {STYPE(PHYSICAL_DEVICE_ROBUSTNESS_2_FEATURES_KHR),
                                                         ray_features(options->more_features)};
    VkPhysicalDeviceImage2DViewOf3DFeaturesEXT flat = {STYPE(PHYSICAL_DEVICE_IMAGE_2D_VIEW_OF_3D_FEATURES_EXT),
                                                       &robustness};
    VkPhysicalDeviceImageSlicedViewOf3DFeaturesEXT sliced = {
        STYPE(PHYSICAL_DEVICE_IMAGE_SLICED_VIEW_OF_3D_FEATURES_EXT), &flat};
    VkPhysicalDeviceImageViewMinLodFeaturesEXT min_lod = {STYPE(PHYSICAL_DEVICE_IMAGE_VIEW_MIN_LOD_FEATURES_EXT),
                                                          &sliced};
    VkPhysicalDeviceASTCDecodeFeaturesEXT astc = {STYPE(PHYSICAL_DEVICE_ASTC_DECODE_FEATURES_EXT), &min_lod};
    VkPhysicalDeviceZeroInitializeDeviceMemoryFeaturesEXT zeroing = {
        STYPE(PHYSICAL_DEVICE_ZERO_INITIALIZE_DEVICE_MEMORY_FEATURES_EXT), &astc};
    VkPhysicalDeviceAttachmentFeedbackLoopLayoutFeaturesEXT feedback = {
        STYPE(PHYSICAL_DEVICE_ATTACHMENT_FEEDBACK_LOOP_LAYOUT_FEATURES_EXT), &zeroing};
    VkPhysicalDeviceMaintenance8FeaturesKHR maintenance8 = {STYPE(PHYSICAL_DEVICE_MAINTENANCE_8_FEATURES_KHR),
                                                            &feedback};
    VkPhysicalDeviceMaintenance9FeaturesKHR maintenance9 = {STYPE(PHYSICAL_DEVICE_MAINTENANCE_9_FEATURES_KHR),
                                                            &maintenance8};
    VkPhysicalDeviceDescriptorBufferFeaturesEXT descriptors = {STYPE(PHYSICAL_DEVICE_DESCRIPTOR_BUFFER_FEATURES_EXT),
                                                               &maintenance9};
    VkPhysicalDeviceConditionalRenderingFeaturesEXT conditions = {
        STYPE(PHYSICAL_DEVICE_CONDITIONAL_RENDERING_FEATURES_EXT), &descriptors};
    VkPhysicalDeviceUnifiedImageLayoutsFeaturesKHR unified = {STYPE(PHYSICAL_DEVICE_UNIFIED_IMAGE_LAYOUTS_FEATURES_KHR),
                                                              &conditions};
    VkPhysicalDeviceVulkan14Features core14 = {STYPE(PHYSICAL_DEVICE_VULKAN_1_4_FEATURES), &unified};
    VkPhysicalDeviceVulkan13Features core13 = {STYPE(PHYSICAL_DEVICE_VULKAN_1_3_FEATURES), &core14};
    VkPhysicalDeviceVulkan12Features core12 = {STYPE(PHYSICAL_DEVICE_VULKAN_1_2_FEATURES), &core13};
    VkPhysicalDeviceVulkan11Features core11 = {STYPE(PHYSICAL_DEVICE_VULKAN_1_1_FEATURES), &core12};
    VkPhysicalDeviceFeatures2 features = {STYPE(PHYSICAL_DEVICE_FEATURES_2), &core11};
    if (!options->without_features)
        vkGetPhysicalDeviceFeatures2(gpu.physical, &features);
    robustness.robustBufferAccess2 = robustness.robustImageAccess2 = VK_FALSE; /* they would slow some drivers down */
    maintenance9.maintenance9 &= options->with_maintenance9;
    unified.unifiedImageLayouts &= !options->without_unified_layouts;
    robustness.nullDescriptor &= !options->without_null_descriptors;
    has_addresses = core12.bufferDeviceAddress;

    static VkExtensionProperties extensions[512];
    const char *names[COUNT(extensions)];
    uint32_t extension_count = options->without_extensions ? 0 : COUNT(extensions);
    vkEnumerateDeviceExtensionProperties(gpu.physical, NULL, &extension_count, extensions);
    for (uint32_t i = 0; i < extension_count; i++)
        names[i] = extensions[i].extensionName;

    const float priorities[] = {1, 1};
    VkDeviceQueueCreateInfo queues[COUNT(gpu.queues)];
    vkGetPhysicalDeviceQueueFamilyProperties(gpu.physical, &gpu.family_count, NULL);
    for (uint32_t i = 0; i < gpu.family_count; i++)
        queues[i] = (VkDeviceQueueCreateInfo){STYPE(DEVICE_QUEUE_CREATE_INFO),
                                              NULL,
                                              queue_flags(options, i),
                                              i,
                                              i == 0 && options->with_second_queue ? 2 : 1,
                                              priorities};

    VkPhysicalDevice members[VK_MAX_DEVICE_GROUP_SIZE];
    VkDeviceGroupDeviceCreateInfo group = {STYPE(DEVICE_GROUP_DEVICE_CREATE_INFO),
                                           options->without_features ? options->more_features : &features,
                                           COUNT(members), members};
    vkEnumeratePhysicalDevices(gpu.instance, &group.physicalDeviceCount, members);
    VkDeviceCreateInfo info = {
        STYPE(DEVICE_CREATE_INFO),   options->as_group ? &group : group.pNext, .queueCreateInfoCount = gpu.family_count,
        .pQueueCreateInfos = queues, .enabledExtensionCount = extension_count, .ppEnabledExtensionNames = names};
    MUST(vkCreateDevice(gpu.physical, &info, allocator, &gpu.device));
    load_commands(gpu.instance, gpu.device);
}

void gpu_open(const struct gpu_options *options)
{
    if (options->device)
        setenv("TUFF_DEVICE", options->device, 1);
    if (options->checks)
        setenv("TUFF_CHECKS", options->checks, 1);
    allocator = options->allocator;
    create_instance(options);
    choose_physical_device(options->name_part);
    create_device(options);
    for (uint32_t i = 0; i < gpu.family_count; i++) {
        if (queue_flags(options, i))
            vkGetDeviceQueue2(gpu.device,
                              &(VkDeviceQueueInfo2){STYPE(DEVICE_QUEUE_INFO_2), NULL, queue_flags(options, i), i},
                              &gpu.queues[i]);
        else
            vkGetDeviceQueue(gpu.device, i, 0, &gpu.queues[i]);
        VkCommandPoolCreateInfo info = {STYPE(COMMAND_POOL_CREATE_INFO), .queueFamilyIndex = i};
        MUST(vkCreateCommandPool(gpu.device, &info, NULL, &gpu.pools[i]));
    }
    gpu_forget_messages();
}

void gpu_own(VkObjectType type, void *handle)
{
    MUST(owned_count < COUNT(owned) ? VK_SUCCESS : VK_ERROR_TOO_MANY_OBJECTS);
    owned[owned_count].type = type;
    owned[owned_count++].handle = handle;
}

static void destroy(VkObjectType type, void *handle)
{
#define DESTROY(NAME, function)             \
    case VK_OBJECT_TYPE_##NAME:             \
        function(gpu.device, handle, NULL); \
        break
    switch (type) {
        DESTROY(ACCELERATION_STRUCTURE_KHR, vkDestroyAccelerationStructureKHR);
        DESTROY(BUFFER, vkDestroyBuffer);
        DESTROY(BUFFER_VIEW, vkDestroyBufferView);
        DESTROY(DEFERRED_OPERATION_KHR, vkDestroyDeferredOperationKHR);
        DESTROY(DESCRIPTOR_POOL, vkDestroyDescriptorPool);
        DESTROY(DESCRIPTOR_SET_LAYOUT, vkDestroyDescriptorSetLayout);
        DESTROY(DESCRIPTOR_UPDATE_TEMPLATE, vkDestroyDescriptorUpdateTemplate);
        DESTROY(DEVICE_MEMORY, vkFreeMemory);
        DESTROY(EVENT, vkDestroyEvent);
        DESTROY(FENCE, vkDestroyFence);
        DESTROY(FRAMEBUFFER, vkDestroyFramebuffer);
        DESTROY(IMAGE, vkDestroyImage);
        DESTROY(IMAGE_VIEW, vkDestroyImageView);
        DESTROY(MICROMAP_EXT, vkDestroyMicromapEXT);
        DESTROY(PIPELINE, vkDestroyPipeline);
        DESTROY(PIPELINE_CACHE, vkDestroyPipelineCache);
        DESTROY(PIPELINE_LAYOUT, vkDestroyPipelineLayout);
        DESTROY(PRIVATE_DATA_SLOT, vkDestroyPrivateDataSlot);
        DESTROY(QUERY_POOL, vkDestroyQueryPool);
        DESTROY(RENDER_PASS, vkDestroyRenderPass);
        DESTROY(SAMPLER, vkDestroySampler);
        DESTROY(SAMPLER_YCBCR_CONVERSION, vkDestroySamplerYcbcrConversion);
        DESTROY(SEMAPHORE, vkDestroySemaphore);
        DESTROY(SHADER_MODULE, vkDestroyShaderModule);
        DESTROY(SWAPCHAIN_KHR, vkDestroySwapchainKHR);
        DESTROY(TENSOR_ARM, vkDestroyTensorARM);
        DESTROY(TENSOR_VIEW_ARM, vkDestroyTensorViewARM);
    case VK_OBJECT_TYPE_SURFACE_KHR:
        vkDestroySurfaceKHR(gpu.instance, handle, NULL);
        break;
    default:
        MUST(VK_ERROR_UNKNOWN);
    }
}

void gpu_release_newest(size_t count)
{
    MUST(vkDeviceWaitIdle(gpu.device));
    for (; count; count--, owned_count--)
        destroy(owned[owned_count - 1].type, owned[owned_count - 1].handle);
}

void gpu_release_objects(void)
{
    gpu_release_newest(owned_count);
}

void gpu_close(void)
{
    gpu_release_objects();
    for (uint32_t i = 0; i < gpu.family_count; i++)
        vkDestroyCommandPool(gpu.device, gpu.pools[i], NULL);
    vkDestroyDevice(gpu.device, allocator);
    vkDestroyDebugUtilsMessengerEXT(gpu.instance, messenger, allocator);
    vkDestroyInstance(gpu.instance, allocator);
}

uint32_t gpu_memory_type(uint32_t bits, VkMemoryPropertyFlags wanted, VkMemoryPropertyFlags unwanted)
{
    uint32_t type = 0;
    while (type < gpu.memory.memoryTypeCount &&
           !((bits >> type & 1) && (gpu.memory.memoryTypes[type].propertyFlags & (wanted | unwanted)) == wanted))
        type++;
    MUST(type < gpu.memory.memoryTypeCount ? VK_SUCCESS : VK_ERROR_FEATURE_NOT_PRESENT);
    return type;
}

VkDeviceMemory gpu_allocate(VkDeviceSize size, uint32_t type)
{
    VkMemoryAllocateFlagsInfo flags = {STYPE(MEMORY_ALLOCATE_FLAGS_INFO),
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkMemoryAllocateInfo info = {STYPE(MEMORY_ALLOCATE_INFO), has_addresses ? &flags : NULL, size, type};
    VkDeviceMemory memory;
    MUST(vkAllocateMemory(gpu.device, &info, NULL, &memory));
    gpu_own(VK_OBJECT_TYPE_DEVICE_MEMORY, memory);
    return memory;
}

struct gpu_buffer gpu_buffer_in(VkDeviceSize size, uint32_t type)
{
    const VkBufferUsageFlags all_of_1_0 = 2 * VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT - 1;
    struct gpu_buffer buffer = {.size = size};
    VkBufferCreateInfo info = {STYPE(BUFFER_CREATE_INFO), .size = size,
                               .usage = all_of_1_0 | (has_addresses ? VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT : 0)};
    VkMemoryRequirements requirements;
    MUST(vkCreateBuffer(gpu.device, &info, NULL, &buffer.handle));
    vkGetBufferMemoryRequirements(gpu.device, buffer.handle, &requirements);
    buffer.memory = gpu_allocate(requirements.size, type);
    gpu_own(VK_OBJECT_TYPE_BUFFER, buffer.handle);
    MUST(vkBindBufferMemory(gpu.device, buffer.handle, buffer.memory, 0));
    MUST(vkMapMemory(gpu.device, buffer.memory, 0, VK_WHOLE_SIZE, 0, (void **)&buffer.data));
    return buffer;
}

struct gpu_buffer gpu_buffer(VkDeviceSize size)
{
    return gpu_buffer_in(size, gpu_memory_type(UINT32_MAX, COHERENT, 0));
}

VkImageCreateInfo gpu_image_info(VkFormat format, uint32_t width, uint32_t height)
{
    return (VkImageCreateInfo){STYPE(IMAGE_CREATE_INFO),
                               .imageType = VK_IMAGE_TYPE_2D,
                               .format = format,
                               .extent = {width, height, 1},
                               .mipLevels = 1,
                               .arrayLayers = 1,
                               .samples = 1,
                               .usage = TRANSFER_USAGE};
}

VkImage gpu_unbound_image(const VkImageCreateInfo *info)
{
    VkImage image;
    MUST(vkCreateImage(gpu.device, info, NULL, &image));
    gpu_own(VK_OBJECT_TYPE_IMAGE, image);
    return image;
}

void gpu_transition(VkImage image, VkFormat format, VkImageLayout from)
{
    VkImageAspectFlags aspects = 0;
    if (format >= VK_FORMAT_D16_UNORM && format <= VK_FORMAT_D32_SFLOAT_S8_UINT)
        aspects = (format == VK_FORMAT_S8_UINT ? 0 : DEPTH) | (format >= VK_FORMAT_S8_UINT ? STENCIL : 0);
    VkImageMemoryBarrier barrier = {
        STYPE(IMAGE_MEMORY_BARRIER),
        .oldLayout = from,
        .newLayout = GENERAL,
        .srcQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .dstQueueFamilyIndex = VK_QUEUE_FAMILY_IGNORED,
        .image = image,
        .subresourceRange = {aspects ? aspects : COLOR, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS},
    };
    VkCommandBuffer commands = gpu_begin();
    vkCmdPipelineBarrier(commands, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 0, NULL,
                         0, NULL, 1, &barrier);
    gpu_run(commands);
}

struct gpu_image gpu_image(VkImageCreateInfo info)
{
    struct gpu_image image = {.handle = gpu_unbound_image(&info), .info = info};
    VkMemoryRequirements requirements;
    vkGetImageMemoryRequirements(gpu.device, image.handle, &requirements);
    VkMemoryPropertyFlags wanted = info.tiling == VK_IMAGE_TILING_LINEAR ? COHERENT : 0;
    image.memory = gpu_allocate(requirements.size, gpu_memory_type(requirements.memoryTypeBits, wanted, 0));
    MUST(vkBindImageMemory(gpu.device, image.handle, image.memory, 0));
    gpu_transition(image.handle, info.format, info.initialLayout);
    return image;
}

VkImageView gpu_view(const struct gpu_image *image, VkImageViewType type, VkImageAspectFlags aspects)
{
    VkImageViewCreateInfo info = {
        STYPE(IMAGE_VIEW_CREATE_INFO), .image = image->handle, .viewType = type, .format = image->info.format,
        .subresourceRange = {aspects, 0, VK_REMAINING_MIP_LEVELS, 0, VK_REMAINING_ARRAY_LAYERS}};
    VkImageView view;
    MUST(vkCreateImageView(gpu.device, &info, NULL, &view));
    gpu_own(VK_OBJECT_TYPE_IMAGE_VIEW, view);
    return view;
}

VkCommandBuffer gpu_begin_on(uint32_t family)
{
    VkCommandBufferAllocateInfo info = {STYPE(COMMAND_BUFFER_ALLOCATE_INFO), .commandPool = gpu.pools[family],
                                        .commandBufferCount = 1};
    VkCommandBuffer commands;
    MUST(vkAllocateCommandBuffers(gpu.device, &info, &commands));
    MUST(vkBeginCommandBuffer(commands, &(VkCommandBufferBeginInfo){STYPE(COMMAND_BUFFER_BEGIN_INFO)}));
    return commands;
}

VkCommandBuffer gpu_begin(void)
{
    return gpu_begin_on(0);
}

void gpu_barrier(VkCommandBuffer commands)
{
    const VkPipelineStageFlags stages = VK_PIPELINE_STAGE_ALL_COMMANDS_BIT | VK_PIPELINE_STAGE_HOST_BIT;
    VkMemoryBarrier barrier = {STYPE(MEMORY_BARRIER), .srcAccessMask = VK_ACCESS_MEMORY_WRITE_BIT,
                               .dstAccessMask = VK_ACCESS_MEMORY_READ_BIT | VK_ACCESS_MEMORY_WRITE_BIT};
    vkCmdPipelineBarrier(commands, stages, stages, 0, 1, &barrier, 0, NULL, 0, NULL);
}

void gpu_submit_and_wait(VkCommandBuffer commands)
{
    VkSubmitInfo info = {STYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands};
    MUST(vkQueueSubmit(gpu.queues[0], 1, &info, VK_NULL_HANDLE));
    MUST(vkQueueWaitIdle(gpu.queues[0]));
}

void gpu_run(VkCommandBuffer commands)
{
    gpu_barrier(commands);
    MUST(vkEndCommandBuffer(commands));
    gpu_submit_and_wait(commands);
    vkFreeCommandBuffers(gpu.device, gpu.pools[0], 1, &commands);
}

static uint32_t level_size(uint32_t base, uint32_t level)
{
    return base >> level ? base >> level : 1;
}

VkBufferImageCopy gpu_whole_level(const struct gpu_image *image, VkImageAspectFlags aspect, uint32_t level)
{
    VkExtent3D base = image->info.extent;
    return (VkBufferImageCopy){
        .imageSubresource = {aspect, level, 0, image->info.arrayLayers},
        .imageExtent = {level_size(base.width, level), level_size(base.height, level), level_size(base.depth, level)},
    };
}

void gpu_upload(const struct gpu_image *image, VkBufferImageCopy region, const void *data, size_t size)
{
    struct gpu_buffer staging = gpu_buffer(size);
    memcpy(staging.data, data, size);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyBufferToImage(commands, staging.handle, image->handle, GENERAL, 1, &region);
    gpu_run(commands);
}

uint8_t *gpu_download(const struct gpu_image *image, VkBufferImageCopy region, size_t size)
{
    struct gpu_buffer staging = gpu_buffer(size);
    VkCommandBuffer commands = gpu_begin();
    vkCmdCopyImageToBuffer(commands, image->handle, GENERAL, staging.handle, 1, &region);
    gpu_run(commands);
    return staging.data;
}
