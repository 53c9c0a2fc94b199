#include "device/engine_support.h"

const struct features engine_features = {
    /* Resources and memory */
    .bufferDeviceAddress = true,
    .hostImageCopy = true,
    .imageCubeArray = true,
    .memoryPriority = true,
    .zeroInitializeDeviceMemory = true,

    /* Formats */
    .formatA4B4G4R4 = true,
    .formatA4R4G4B4 = true,
    .samplerYcbcrConversion = true,
    .textureCompressionASTC_HDR = true,
    .textureCompressionASTC_LDR = true,
    .textureCompressionBC = true,
    .textureCompressionETC2 = true,
    .texelBufferAlignment = true,
    .ycbcr2plane444Formats = true,
    .ycbcrImageArrays = true,

    /* Queues and synchronisation */
    .globalPriorityQuery = true,
    .hostQueryReset = true,
    .synchronization2 = true,
    .timelineSemaphore = true,

    /* Attachments */
    .dynamicRendering = true,
    .imagelessFramebuffer = true,
    .separateDepthStencilLayouts = true,

    /* Other */
    .maintenance4 = true,
    .maintenance5 = true,
    .maintenance6 = true,
    .maintenance8 = true,
    .privateData = true,
    /* Vulkan has no device without this one. */
    .robustBufferAccess = true,
};
