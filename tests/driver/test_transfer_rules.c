/* The rules of copies, blits, resolves and clears. The invalid commands run too, and must stay inside their memory. */
#include "support/rule_test.h"

enum {
    UNIVERSAL,
    COMPUTE,
    TRANSFER_ONLY
};

enum operation {
    COPY_BUFFER,
    FILL,
    UPDATE,
    UPLOAD,
    DOWNLOAD,
    COPY,
    BLIT,
    RESOLVE,
    CLEAR_COLOR,
    CLEAR_DEPTH,
    HOST_UPLOAD,
    HOST_DOWNLOAD,
    HOST_COPY
};

struct side {
    VkImageCreateInfo image;
    VkImageLayout layout;
    VkImageSubresourceLayers layers;
    VkOffset3D at;
    VkBufferCreateInfo buffer;
    VkDeviceSize offset;
    bool is_unbound;
};

struct transfer {
    enum operation operation;
    uint32_t family;
    struct side src, dst;
    bool is_in_place; /* the destination is the source's resource */
    VkExtent3D extent;
    VkDeviceSize size;
    uint32_t row_length, image_height, level_count;
    VkFilter filter;
    float depth;
    VkHostImageCopyFlags host_flags;
};

static struct transfer plain_transfer(enum operation operation)
{
    struct side side = {
        .image = gpu_image_info(RGBA8, 32, 32),
        .layout = GENERAL,
        .layers = {COLOR, 0, 0, 1},
        .buffer = {STYPE(BUFFER_CREATE_INFO), .size = 4096,
                   .usage = BUFFER_USAGE(TRANSFER_SRC) | BUFFER_USAGE(TRANSFER_DST)},
    };
    if (operation >= HOST_UPLOAD)
        side.image.usage = USAGE(HOST_TRANSFER);
    struct transfer plain = {operation, UNIVERSAL, side, side, .extent = {16, 16, 1}, .size = 1024, .level_count = 1};
    if (operation == RESOLVE)
        plain.src.image.samples = 4;
    if (operation == CLEAR_DEPTH) {
        plain.dst.image.format = D32S8;
        plain.dst.layers.aspectMask = DEPTH;
    }
    return plain;
}

struct resources {
    VkBuffer src_buffer, dst_buffer;
    VkImage src, dst;
};

static uint8_t host_bytes[1 << 17];

static void record_buffer_command(VkCommandBuffer commands, const struct transfer *t, const struct resources *r,
                                  int form)
{
    VkBufferCopy2 region = {STYPE(BUFFER_COPY_2), NULL, t->src.offset, t->dst.offset, t->size};
    if (t->operation == FILL)
        vkCmdFillBuffer(commands, r->dst_buffer, t->dst.offset, t->size, 1);
    else if (t->operation == UPDATE)
        vkCmdUpdateBuffer(commands, r->dst_buffer, t->dst.offset, t->size, host_bytes);
    else if (form)
        vkCmdCopyBuffer2(
            commands, &(VkCopyBufferInfo2){STYPE(COPY_BUFFER_INFO_2), NULL, r->src_buffer, r->dst_buffer, 1, &region});
    else
        vkCmdCopyBuffer(commands, r->src_buffer, r->dst_buffer, 1,
                        &(VkBufferCopy){t->src.offset, t->dst.offset, t->size});
}

static void record_packed_copy(VkCommandBuffer commands, const struct transfer *t, const struct resources *r, int form)
{
    const struct side *image = t->operation == UPLOAD ? &t->dst : &t->src,
                      *buffer = t->operation == UPLOAD ? &t->src : &t->dst;
    VkBufferImageCopy first = {buffer->offset, t->row_length, t->image_height, image->layers, image->at, t->extent};
    VkBufferImageCopy2 second = {STYPE(BUFFER_IMAGE_COPY_2),
                                 NULL,
                                 buffer->offset,
                                 t->row_length,
                                 t->image_height,
                                 image->layers,
                                 image->at,
                                 t->extent};
    if (t->operation == UPLOAD && form)
        vkCmdCopyBufferToImage2(commands,
                                &(VkCopyBufferToImageInfo2){STYPE(COPY_BUFFER_TO_IMAGE_INFO_2), NULL, r->src_buffer,
                                                            r->dst, image->layout, 1, &second});
    else if (t->operation == UPLOAD)
        vkCmdCopyBufferToImage(commands, r->src_buffer, r->dst, image->layout, 1, &first);
    else if (form)
        vkCmdCopyImageToBuffer2(commands, &(VkCopyImageToBufferInfo2){STYPE(COPY_IMAGE_TO_BUFFER_INFO_2), NULL, r->src,
                                                                      image->layout, r->dst_buffer, 1, &second});
    else
        vkCmdCopyImageToBuffer(commands, r->src, image->layout, r->dst_buffer, 1, &first);
}

static VkOffset3D far_corner(VkOffset3D at, VkExtent3D extent)
{
    return (VkOffset3D){at.x + (int)extent.width, at.y + (int)extent.height, at.z + (int)extent.depth};
}

#define REGION t->src.layers, t->src.at, t->dst.layers, t->dst.at, t->extent
#define CORNERS(side)                                 \
    t->side.layers,                                   \
    {                                                 \
        t->side.at, far_corner(t->side.at, t->extent) \
    }
#define IMAGES r->src, t->src.layout, r->dst, t->dst.layout, 1

static void record_image_command(VkCommandBuffer commands, const struct transfer *t, const struct resources *r,
                                 int form)
{
    const VkImageSubresourceLayers *layers = &t->dst.layers;
    VkImageSubresourceRange range = {layers->aspectMask, layers->mipLevel, t->level_count, layers->baseArrayLayer,
                                     layers->layerCount};
    if (t->operation == COPY && form)
        vkCmdCopyImage2(commands, &(VkCopyImageInfo2){STYPE(COPY_IMAGE_INFO_2), NULL, IMAGES,
                                                      &(VkImageCopy2){STYPE(IMAGE_COPY_2), NULL, REGION}});
    else if (t->operation == COPY)
        vkCmdCopyImage(commands, IMAGES, &(VkImageCopy){REGION});
    else if (t->operation == BLIT && form)
        vkCmdBlitImage2(commands,
                        &(VkBlitImageInfo2){STYPE(BLIT_IMAGE_INFO_2), NULL, IMAGES,
                                            &(VkImageBlit2){STYPE(IMAGE_BLIT_2), NULL, CORNERS(src), CORNERS(dst)},
                                            t->filter});
    else if (t->operation == BLIT)
        vkCmdBlitImage(commands, IMAGES, &(VkImageBlit){CORNERS(src), CORNERS(dst)}, t->filter);
    else if (t->operation == RESOLVE && form)
        vkCmdResolveImage2(commands, &(VkResolveImageInfo2){STYPE(RESOLVE_IMAGE_INFO_2), NULL, IMAGES,
                                                            &(VkImageResolve2){STYPE(IMAGE_RESOLVE_2), NULL, REGION}});
    else if (t->operation == RESOLVE)
        vkCmdResolveImage(commands, IMAGES, &(VkImageResolve){REGION});
    else if (t->operation == CLEAR_COLOR)
        vkCmdClearColorImage(commands, r->dst, t->dst.layout, &(VkClearColorValue){0}, 1, &range);
    else
        vkCmdClearDepthStencilImage(commands, r->dst, t->dst.layout, &(VkClearDepthStencilValue){t->depth}, 1, &range);
}

#define HOST_REGION(side) NULL, host_bytes, t->row_length, t->image_height, t->side.layers, t->side.at, t->extent

static void copy_on_host(const struct transfer *t, const struct resources *r)
{
    if (t->operation == HOST_UPLOAD)
        vkCopyMemoryToImage(gpu.device, &(VkCopyMemoryToImageInfo){
                                            STYPE(COPY_MEMORY_TO_IMAGE_INFO), NULL, t->host_flags, r->dst, GENERAL, 1,
                                            &(VkMemoryToImageCopy){STYPE(MEMORY_TO_IMAGE_COPY), HOST_REGION(dst)}});
    else if (t->operation == HOST_DOWNLOAD)
        vkCopyImageToMemory(gpu.device, &(VkCopyImageToMemoryInfo){
                                            STYPE(COPY_IMAGE_TO_MEMORY_INFO), NULL, t->host_flags, r->src, GENERAL, 1,
                                            &(VkImageToMemoryCopy){STYPE(IMAGE_TO_MEMORY_COPY), HOST_REGION(src)}});
    else
        vkCopyImageToImage(gpu.device,
                           &(VkCopyImageToImageInfo){STYPE(COPY_IMAGE_TO_IMAGE_INFO), NULL, t->host_flags, IMAGES,
                                                     &(VkImageCopy2){STYPE(IMAGE_COPY_2), NULL, REGION}});
}

static void run_transfer(const struct transfer *t, int form)
{
    struct resources r = {.src_buffer = rule_buffer(&t->src.buffer, !t->src.is_unbound),
                          .src = rule_image(&t->src.image, !t->src.is_unbound)};
    r.dst_buffer = t->is_in_place ? r.src_buffer : rule_buffer(&t->dst.buffer, !t->dst.is_unbound);
    r.dst = t->is_in_place ? r.src : rule_image(&t->dst.image, !t->dst.is_unbound);
    if (t->operation >= HOST_UPLOAD) {
        copy_on_host(t, &r);
    } else {
        VkCommandBuffer commands = gpu_begin_on(t->family);
        if (t->operation <= UPDATE)
            record_buffer_command(commands, t, &r, form);
        else if (t->operation <= DOWNLOAD)
            record_packed_copy(commands, t, &r, form);
        else
            record_image_command(commands, t, &r, form);
        MUST(vkEndCommandBuffer(commands));
        VkSubmitInfo submit = {STYPE(SUBMIT_INFO), .commandBufferCount = 1, .pCommandBuffers = &commands};
        MUST(vkQueueSubmit(gpu.queues[t->family], 1, &submit, VK_NULL_HANDLE));
        MUST(vkQueueWaitIdle(gpu.queues[t->family]));
    }
    gpu_release_objects();
}

/* An id is of the command's parameters, unless it starts with "command:", "region:" or "VUID". */
static void try_transfer(const struct transfer *t, const char *id, bool is_broken, int line)
{
    static const struct {
        const char *name, *region;
        int forms;
    } names[] = {
        [COPY_BUFFER] = {"CopyBuffer", "BufferCopy", 2},
        [FILL] = {"FillBuffer", "", 1},
        [UPDATE] = {"UpdateBuffer", "", 1},
        [UPLOAD] = {"CopyBufferToImage", "BufferImageCopy", 2},
        [DOWNLOAD] = {"CopyImageToBuffer", "BufferImageCopy", 2},
        [COPY] = {"CopyImage", "ImageCopy", 2},
        [BLIT] = {"BlitImage", "ImageBlit", 2},
        [RESOLVE] = {"ResolveImage", "ImageResolve", 2},
        [CLEAR_COLOR] = {"ClearColorImage", "", 1},
        [CLEAR_DEPTH] = {"ClearDepthStencilImage", "", 1},
        [HOST_UPLOAD] = {"CopyMemoryToImage", "MemoryToImageCopy", 1},
        [HOST_DOWNLOAD] = {"CopyImageToMemory", "ImageToMemoryCopy", 1},
        [HOST_COPY] = {"CopyImageToImage", "", 1},
    };
    for (int form = 0; form < names[t->operation].forms; form++) {
        const char *name = names[t->operation].name, *two = form ? "2" : "", *colon = strchr(id, ':');
        char scope[64];
        if (colon && id[0] == 'r')
            snprintf(scope, sizeof(scope), "Vk%s%s", names[t->operation].region, two);
        else if (!colon && (form || t->operation >= HOST_UPLOAD))
            snprintf(scope, sizeof(scope), "Vk%sInfo%s", name, two);
        else
            snprintf(scope, sizeof(scope), "vkCmd%s%s", name, two);
        run_transfer(t, form);
        if (strncmp(id, "VUID", 4) == 0)
            expect_rule(id, is_broken, line);
        else
            expect_scoped_rule(scope, colon ? colon + 1 : id, form, is_broken, line);
    }
}

#define RULE(operation, id, twin, bug) CHECK_RULE(try_transfer, plain_transfer(operation), id, twin, bug)

#define OF(side, format_id, aspects) (i.side.image.format = (format_id), i.side.layers.aspectMask = (aspects))
#define BOTH(format_id, aspects) (OF(src, format_id, aspects), OF(dst, format_id, aspects))
#define LINE(side) (i.side.image.imageType = VK_IMAGE_TYPE_1D, i.side.image.extent.height = i.extent.height = 1)
#define VOLUME(side) (i.side.image.imageType = VK_IMAGE_TYPE_3D, i.side.image.extent.depth = 4)
#define ARRAY(side) (i.side.image.arrayLayers = 4)
#define REST VK_REMAINING_ARRAY_LAYERS

static void buffer_rules(void **state)
{
    RULE(COPY_BUFFER, "srcOffset-00113", (i.size = 1, i.src.offset = 4095), i.src.offset++);
    RULE(COPY_BUFFER, "dstOffset-00114", (i.size = 1, i.dst.offset = 4095), i.dst.offset++);
    RULE(COPY_BUFFER, "size-00115", i.src.offset = 3072, i.size = UINT64_MAX);
    RULE(COPY_BUFFER, "size-00116", i.dst.offset = 3072, i.size++);
    RULE(COPY_BUFFER, "pRegions-00117", (i.is_in_place = true, i.dst.offset = 1024), i.src.offset = 1);
    RULE(COPY_BUFFER, "srcBuffer-00118", 0, i.src.buffer.usage = BUFFER_USAGE(TRANSFER_DST));
    RULE(COPY_BUFFER, "srcBuffer-00119", 0, i.src.is_unbound = true);
    RULE(COPY_BUFFER, "dstBuffer-00120", 0, i.dst.buffer.usage = BUFFER_USAGE(TRANSFER_SRC));
    RULE(COPY_BUFFER, "dstBuffer-00121", 0, i.dst.is_unbound = true);
    RULE(COPY_BUFFER, "region:size-01988", 0, i.size = 0);

    RULE(FILL, "dstOffset-00024", (i.size = VK_WHOLE_SIZE, i.dst.offset = 4092), i.dst.offset = 4096);
    RULE(FILL, "dstOffset-00025", 0, i.dst.offset = 2);
    RULE(FILL, "size-00026", 0, i.size = 0);
    RULE(FILL, "size-00027", i.size = 4096, i.dst.offset = 4);
    RULE(FILL, "size-00028", (i.size = VK_WHOLE_SIZE, i.dst.buffer.size = 7), i.size = 7);
    RULE(FILL, "dstBuffer-00029", 0, i.dst.buffer.usage = BUFFER_USAGE(TRANSFER_SRC));
    RULE(FILL, "dstBuffer-00031", 0, i.dst.is_unbound = true);

    RULE(UPDATE, "dstOffset-00032", 0, i.dst.offset = 4096);
    RULE(UPDATE, "dataSize-00033", i.size = 4096, i.dst.offset = 4);
    RULE(UPDATE, "dstBuffer-00034", 0, i.dst.buffer.usage = BUFFER_USAGE(TRANSFER_SRC));
    RULE(UPDATE, "dstBuffer-00035", 0, i.dst.is_unbound = true);
    RULE(UPDATE, "dstOffset-00036", 0, i.dst.offset = 2);
    RULE(UPDATE, "dataSize-00037", (i.dst.buffer.size = 1 << 17, i.size = 65536), i.size += 4);
    RULE(UPDATE, "dataSize-00038", 0, i.size = 6);
    RULE(UPDATE, "dataSize-arraylength", 0, i.size = 0);
}

/* The rules that copies with a buffer and with the host's memory share. `S` is the image's side. */
#define PACKED_RULES(operation, S, packed, x_id, y_id)                                                               \
    RULE(operation, #S "Image-07966", 0, i.S.is_unbound = true);                                                     \
    RULE(operation, "imageSubresource-07967", (i.S.image.mipLevels = 2, i.S.layers.mipLevel = 1),                    \
         i.S.layers.mipLevel = 99);                                                                                  \
    RULE(operation, "imageSubresource-07968", (ARRAY(S), i.S.layers.layerCount = 4), i.S.layers.baseArrayLayer = 1); \
    RULE(operation, x_id, i.S.at.x = 16, i.S.at.x++);                                                                \
    RULE(operation, x_id, 0, i.S.at.x = -1);                                                                         \
    RULE(operation, y_id, i.S.at.y = 16, i.extent.height = UINT32_MAX);                                              \
    RULE(operation, x_id, (OF(S, NV12, PLANE(1))), i.extent.width++);                                                \
    RULE(operation, "imageOffset-09104", (VOLUME(S), i.extent.depth = 4), i.S.at.z = 1);                             \
    RULE(operation, #S "Image-07973", 0, i.S.image.samples = 4);                                                     \
    RULE(operation, #S "Image-07979", LINE(S), i.S.at.y = 1);                                                        \
    RULE(operation, #S "Image-07980", ARRAY(S), i.extent.depth = 2);                                                 \
    RULE(operation, #S "Image-07274", (OF(S, BC1, COLOR), i.S.at.x = 4), i.S.at.x = 2);                              \
    RULE(operation, #S "Image-07275", (OF(S, BC1, COLOR), i.S.at.y = 4), i.S.at.y = 2);                              \
    RULE(operation, #S "Image-00207", (OF(S, BC1, COLOR), i.S.image.extent.width = i.extent.width = 18),             \
         i.extent.width--);                                                                                          \
    RULE(operation, #S "Image-00208", (OF(S, BC1, COLOR), i.S.image.extent.height = i.extent.height = 18),           \
         i.extent.height--);                                                                                         \
    RULE(operation, "imageSubresource-09105", 0, i.S.layers.aspectMask = DEPTH);                                     \
    RULE(operation, #S "Image-07981", OF(S, NV12, PLANE(0)), i.S.layers.aspectMask = COLOR);                         \
    RULE(operation, #S "Image-07983", VOLUME(S), i.S.layers.baseArrayLayer = 1);                                     \
    RULE(operation, packed "RowLength-09106", (OF(S, BC1, COLOR), i.row_length = 20), i.row_length = 18);            \
    RULE(operation, packed "ImageHeight-09107", (OF(S, BC1, COLOR), i.image_height = 20), i.image_height = 18);      \
    RULE(operation, packed "RowLength-09108", (i.extent.height = 1, i.row_length = (1 << 29) - 1), i.row_length++);  \
    RULE(operation, "region:" packed "RowLength-09101", i.row_length = 16, i.row_length--);                          \
    RULE(operation, "region:" packed "ImageHeight-09102", i.image_height = 16, i.image_height--);                    \
    RULE(operation, "region:aspectMask-09103", OF(S, D32S8, DEPTH), i.S.layers.aspectMask |= STENCIL);               \
    RULE(operation, "region:imageExtent-06659", 0, i.extent.width = 0);                                              \
    RULE(operation, "region:imageExtent-06660", 0, i.extent.height = 0);                                             \
    RULE(operation, "region:imageExtent-06661", 0, i.extent.depth = 0)

static void upload_rules(void **state)
{
    PACKED_RULES(UPLOAD, dst, "buffer", "imageSubresource-07971|pRegions-06223",
                 "imageSubresource-07972|pRegions-06224");
    RULE(UPLOAD, "pRegions-00171", (i.row_length = 32, i.src.buffer.size = UINT64_C(4) * (15 * 32 + 16)),
         i.src.buffer.size--);
    RULE(UPLOAD, "pRegions-00171", (ARRAY(dst), i.dst.layers.layerCount = REST), i.src.offset = 4);
    RULE(UPLOAD, "pRegions-00171", (OF(dst, D32S8, STENCIL), i.src.buffer.size = 256), i.dst.layers.aspectMask = DEPTH);
    RULE(UPLOAD, "srcBuffer-00174", 0, i.src.buffer.usage = BUFFER_USAGE(TRANSFER_DST));
    RULE(UPLOAD, "srcBuffer-00176", 0, i.src.is_unbound = true);
    RULE(UPLOAD, "dstImage-00177", 0, i.dst.image.usage = USAGE(SAMPLED));
    RULE(UPLOAD, "dstImage-01997", 0, OF(dst, FORMAT(R8_USCALED), COLOR));
    RULE(UPLOAD, "dstImageLayout-01396", 0, i.dst.layout = LAYOUT(TRANSFER_SRC_OPTIMAL));
    RULE(UPLOAD, "dstImage-07975", (OF(dst, FORMAT(R8G8B8_UNORM), COLOR), i.src.offset = 3), i.src.offset = 4);
    RULE(UPLOAD, "dstImage-07976", (OF(dst, NV12, PLANE(0)), i.src.offset = 1), i.dst.layers.aspectMask = PLANE(1));
    RULE(UPLOAD, "dstImage-07978", (OF(dst, D32S8, STENCIL), i.src.offset = 4), i.src.offset = 2);
    RULE(UPLOAD, "command:commandBuffer-07737",
         (OF(dst, FORMAT(R8_UNORM), COLOR), i.src.offset = 1, i.family = COMPUTE), i.family = TRANSFER_ONLY);
    RULE(UPLOAD, "command:imageOffset-07738",
         (i.family = TRANSFER_ONLY, i.dst.image.extent.width = i.extent.width = 20), i.extent.width--);
    RULE(UPLOAD, "command:imageOffset-07738", (i.family = TRANSFER_ONLY, i.dst.at.y = 16), OF(dst, BC1, COLOR));
    RULE(UPLOAD, "command:commandBuffer-07739", OF(dst, D32S8, DEPTH), i.family = COMPUTE);
    RULE(UPLOAD, "VUID-VkImageSubresourceLayers-aspectMask-00167", 0, i.dst.layers.aspectMask |= DEPTH);
    RULE(UPLOAD, "VUID-VkImageSubresourceLayers-aspectMask-00168", 0,
         i.dst.layers.aspectMask = VK_IMAGE_ASPECT_METADATA_BIT);
    RULE(UPLOAD, "VUID-VkImageSubresourceLayers-aspectMask-requiredbitmask", 0, i.dst.layers.aspectMask = 0);
    RULE(UPLOAD, "VUID-VkImageSubresourceLayers-layerCount-01700", 0, i.dst.layers.layerCount = 0);
}

static void download_rules(void **state)
{
    PACKED_RULES(DOWNLOAD, src, "buffer", "imageSubresource-07971|imageOffset-00197",
                 "imageSubresource-07972|imageOffset-00198");
    RULE(DOWNLOAD, "pRegions-00183", i.dst.offset = 3072, i.dst.offset = UINT64_MAX - 3);
    RULE(DOWNLOAD, "dstBuffer-00191", 0, i.dst.buffer.usage = BUFFER_USAGE(TRANSFER_SRC));
    RULE(DOWNLOAD, "dstBuffer-00192", 0, i.dst.is_unbound = true);
    RULE(DOWNLOAD, "srcImage-00186", 0, i.src.image.usage = USAGE(SAMPLED));
    RULE(DOWNLOAD, "srcImage-01998", 0, OF(src, FORMAT(R8_USCALED), COLOR));
    RULE(DOWNLOAD, "srcImageLayout-01397", 0, i.src.layout = LAYOUT(SHADER_READ_ONLY_OPTIMAL));
    RULE(DOWNLOAD, "srcImage-07975", i.dst.offset = 4, i.dst.offset = 2);
    RULE(DOWNLOAD, "srcImage-07976", OF(src, NV12, PLANE(1)), i.dst.offset = 1);
    RULE(DOWNLOAD, "srcImage-07978", OF(src, FORMAT(D16_UNORM), DEPTH), i.dst.offset = 2);
    RULE(DOWNLOAD, "command:commandBuffer-07746", (OF(src, FORMAT(R8_UNORM), COLOR), i.family = TRANSFER_ONLY),
         i.dst.offset = 1);
    RULE(DOWNLOAD, "command:imageOffset-07747", i.family = TRANSFER_ONLY, i.src.at.x = 8);
    RULE(DOWNLOAD, "command:commandBuffer-10216", OF(src, D32S8, STENCIL), i.family = COMPUTE);
}

#define WHOLE (i.host_flags = VK_HOST_IMAGE_COPY_MEMCPY_BIT, i.extent.width = i.extent.height = 32)

static void host_rules(void **state)
{
    VkImageStencilUsageCreateInfo stencil = {STYPE(IMAGE_STENCIL_USAGE_CREATE_INFO), NULL, USAGE(SAMPLED)};
    PACKED_RULES(HOST_UPLOAD, dst, "memory", "imageSubresource-07971", "imageSubresource-07972");
    PACKED_RULES(HOST_DOWNLOAD, src, "memory", "imageSubresource-07971", "imageSubresource-07972");
    RULE(HOST_UPLOAD, "dstImage-09111", OF(dst, D32S8, STENCIL), i.dst.image.usage = TRANSFER_USAGE);
    RULE(HOST_UPLOAD, "dstImage-09112", (OF(dst, D32S8, DEPTH), i.dst.image.pNext = &stencil),
         i.dst.layers.aspectMask = STENCIL);
    RULE(HOST_DOWNLOAD, "srcImage-09113", 0, i.src.image.usage = TRANSFER_USAGE);
    RULE(HOST_UPLOAD, "imageOffset-09114", WHOLE, (i.extent.width = 16, i.dst.at.x = 16));
    RULE(HOST_DOWNLOAD, "srcImage-09115", WHOLE, i.extent.height--);
    RULE(HOST_UPLOAD, "flags-09393", WHOLE, i.row_length = 32);
    RULE(HOST_DOWNLOAD, "flags-09394", WHOLE, i.image_height = 32);
    RULE(HOST_COPY, "srcImage-09069", 0, i.dst.image.format = FORMAT(R8_UNORM));
    RULE(HOST_COPY, "srcSubresource-07971", i.src.at.x = 16, i.src.at.x++);
    RULE(HOST_COPY, "dstSubresource-07967", 0, i.dst.layers.mipLevel = 1);
    RULE(HOST_COPY, "dstImage-09115", WHOLE, i.extent.height--);
}

/* The rules of one side that copies, blits and resolves share, by their ids. */
#define SIDE_RULES(operation, S, usage_id, layout_id, bound_id, level_id, layers_id, aspect_id, x_id, y_id, z_id) \
    RULE(operation, usage_id, 0, i.S.image.usage = USAGE(SAMPLED));                                               \
    RULE(operation, layout_id, 0, i.S.layout = LAYOUT(UNDEFINED));                                                \
    RULE(operation, bound_id, 0, i.S.is_unbound = true);                                                          \
    RULE(operation, level_id, 0, i.S.layers.mipLevel = 1);                                                        \
    RULE(operation, layers_id, (ARRAY(S), i.S.layers.baseArrayLayer = 3), i.S.layers.baseArrayLayer++);           \
    RULE(operation, aspect_id, 0, i.S.layers.aspectMask = STENCIL);                                               \
    RULE(operation, x_id, i.S.at.x = 16, i.S.at.x++);                                                             \
    RULE(operation, y_id, 0, i.S.at.y = -1);                                                                      \
    RULE(operation, z_id, 0, i.S.at.z = 1)

static void image_copy_region_rules(void **state)
{
    SIDE_RULES(COPY, src, "aspect-06662", "srcImageLayout-01917", "srcImage-07966", "srcSubresource-07967",
               "srcSubresource-07968", "aspectMask-00142", "srcOffset-00144", "srcOffset-00145", "srcImage-01787");
    SIDE_RULES(COPY, dst, "aspect-06663", "dstImageLayout-01395", "dstImage-07966", "dstSubresource-07967",
               "dstSubresource-07968", "aspectMask-00143", "dstOffset-00150", "dstOffset-00151", "dstImage-01788");
    RULE(COPY, "srcImage-00146", LINE(src), i.extent.height = 2);
    RULE(COPY, "dstImage-00152", LINE(dst), i.dst.at.y = 1);
    RULE(COPY, "srcImage-10908", LINE(dst), i.extent.height = 2);
    RULE(COPY, "dstOffset-00151", (BOTH(BC1, COLOR), LINE(dst), i.extent.height = 4), i.extent.height = 8);
    RULE(COPY, "srcImage-01785", LINE(src), i.src.at.z = 1);
    RULE(COPY, "dstImage-01786", LINE(dst), i.dst.at.z = 1);
    RULE(COPY, "srcImage-10907", (VOLUME(src), LINE(dst)), i.extent.depth = 2);
    RULE(COPY, "srcOffset-00147", (VOLUME(src), i.src.at.z = 3), i.src.at.z++);
    RULE(COPY, "dstOffset-00153", (VOLUME(dst), i.dst.at.z = 3), i.dst.at.z++);
    RULE(COPY, "srcImage-04443", VOLUME(src), i.src.layers.baseArrayLayer = 1);
    RULE(COPY, "dstImage-04444", VOLUME(dst), i.dst.layers.layerCount = 2);
    RULE(COPY, "srcImage-08793", (ARRAY(src), ARRAY(dst)), i.src.layers.layerCount = 2);
    RULE(COPY, "srcImage-08794", (ARRAY(src), i.src.layers.layerCount = REST, i.src.layers.baseArrayLayer = 3),
         i.src.layers.baseArrayLayer = 2);
    RULE(COPY, "srcImage-01790", 0, i.extent.depth = 2);
    RULE(COPY, "srcImage-01791", (ARRAY(src), VOLUME(dst), i.src.layers.layerCount = i.extent.depth = 4),
         i.extent.depth = 1);
    RULE(COPY, "dstImage-01792", (VOLUME(src), ARRAY(dst), i.dst.layers.layerCount = i.extent.depth = 4),
         i.dst.layers.layerCount = 1);
    RULE(COPY, "pRegions-07278", BOTH(BC1, COLOR), i.src.at.x = 2);
    RULE(COPY, "pRegions-07279", BOTH(BC1, COLOR), i.src.at.y = 2);
    RULE(COPY, "pRegions-07281", BOTH(BC1, COLOR), i.dst.at.x = 2);
    RULE(COPY, "pRegions-07282", BOTH(BC1, COLOR), i.dst.at.y = 2);
    RULE(COPY, "srcImage-01728", BOTH(BC1, COLOR), i.extent.width = 15);
    RULE(COPY, "srcImage-01729", BOTH(BC1, COLOR), i.extent.height = 15);
    RULE(COPY, "dstOffset-00150",
         (OF(src, FORMAT(R32G32_UINT), COLOR), OF(dst, BC1, COLOR), i.dst.image.extent.width = 29,
          i.extent.width = i.extent.height = 8),
         i.extent.width++);
    RULE(COPY, "srcOffset-01783", i.family = TRANSFER_ONLY, i.src.at.x = 4);
    RULE(COPY, "dstOffset-01784", i.family = TRANSFER_ONLY, i.dst.at.y = 4);
    RULE(COPY, "pRegions-00124", (i.is_in_place = true, i.dst.at.x = 16), i.dst.at.x--);
    RULE(COPY, "srcImage-09460", (i.is_in_place = true, i.dst.at.x = 16), i.dst.layout = LAYOUT(TRANSFER_DST_OPTIMAL));
    RULE(COPY, "region:extent-06668", 0, i.extent.width = 0);
    RULE(COPY, "region:extent-06669", 0, i.extent.height = 0);
    RULE(COPY, "region:extent-06670", 0, i.extent.depth = 0);
}

#define DEPTH_TO_COLOR (OF(src, D32S8, DEPTH), OF(dst, FORMAT(R32_SFLOAT), COLOR))
#define COLOR_TO_STENCIL (OF(src, FORMAT(R8_UINT), COLOR), OF(dst, D32S8, STENCIL))

static void image_copy_format_rules(void **state)
{
    VkImageStencilUsageCreateInfo stencil = {STYPE(IMAGE_STENCIL_USAGE_CREATE_INFO), NULL, USAGE(SAMPLED)};
    RULE(COPY, "srcImage-01548", i.dst.image.format = FORMAT(R32_UINT), i.dst.image.format = FORMAT(R16_UINT));
    RULE(COPY, "srcImage-01548", BOTH(FORMAT(A8_UNORM), COLOR), i.dst.image.format = FORMAT(R8_UNORM));
    RULE(COPY, "srcImage-01548", BOTH(D32S8, DEPTH), i.dst.image.format = FORMAT(D16_UNORM));
    RULE(COPY, "None-01549", (OF(src, NV12, PLANE(0)), OF(dst, FORMAT(R8_UINT), COLOR)),
         i.src.layers.aspectMask = PLANE(1));
    RULE(COPY, "srcImage-09247",
         (OF(src, FORMAT(BC7_UNORM_BLOCK), COLOR), OF(dst, FORMAT(ASTC_4x4_UNORM_BLOCK), COLOR)),
         i.dst.image.format = FORMAT(ASTC_5x5_UNORM_BLOCK));
    RULE(COPY, "srcImage-00136", i.src.image.samples = i.dst.image.samples = 4, i.dst.image.samples = 1);
    RULE(COPY, "pRegions-12201", BOTH(D32S8, DEPTH | STENCIL), i.dst.layers.aspectMask = DEPTH);
    RULE(COPY, "srcSubresource-10214", COLOR_TO_STENCIL, i.dst.layers.aspectMask |= DEPTH);
    RULE(COPY, "dstSubresource-10215", DEPTH_TO_COLOR, i.src.layers.aspectMask |= STENCIL);
    RULE(COPY, "srcSubresource-10211", COLOR_TO_STENCIL, i.dst.layers.aspectMask = DEPTH);
    RULE(COPY, "srcSubresource-10212", DEPTH_TO_COLOR, i.dst.image.format = RGBA8);
    RULE(COPY, "command:commandBuffer-10217", COLOR_TO_STENCIL, i.family = COMPUTE);
    RULE(COPY, "command:commandBuffer-10218", DEPTH_TO_COLOR, i.family = COMPUTE);
    RULE(COPY, "srcImage-08713", BOTH(NV12, PLANE(0)), i.src.layers.aspectMask = COLOR);
    RULE(COPY, "dstImage-08714", BOTH(NV12, PLANE(0)), i.dst.layers.aspectMask |= PLANE(1));
    RULE(COPY, "srcImage-01556", BOTH(NV12, PLANE(0)), OF(dst, D32S8, STENCIL));
    RULE(COPY, "dstImage-01557", BOTH(NV12, PLANE(0)), OF(src, D32S8, STENCIL));
    RULE(COPY, "aspect-06664", BOTH(D32S8, STENCIL), i.src.image.pNext = &stencil);
    RULE(COPY, "aspect-06665", BOTH(D32S8, STENCIL), i.dst.image.pNext = &stencil);
    RULE(COPY, "srcImage-01995", 0, i.src.image.format = FORMAT(R8G8B8A8_USCALED));
    RULE(COPY, "dstImage-01996", 0, i.dst.image.format = FORMAT(R8G8B8A8_USCALED));
}

static void blit_rules(void **state)
{
    SIDE_RULES(BLIT, src, "srcImage-00219", "srcImageLayout-00222", "srcImage-00220", "srcSubresource-01705",
               "srcSubresource-01707", "aspectMask-00241", "srcOffset-00243", "srcOffset-00244", "srcImage-00247");
    SIDE_RULES(BLIT, dst, "dstImage-00224", "dstImageLayout-00227", "dstImage-00225", "dstSubresource-01706",
               "dstSubresource-01708", "aspectMask-00242", "dstOffset-00248", "dstOffset-00249", "dstImage-00252");
    RULE(BLIT, "srcImage-00245", LINE(src), i.src.at.y = 1);
    RULE(BLIT, "dstImage-00250", LINE(dst), i.dst.at.y = 1);
    RULE(BLIT, "srcOffset-00246", (VOLUME(src), i.src.at.z = 3), i.src.at.z++);
    RULE(BLIT, "dstOffset-00251", (VOLUME(dst), i.dst.at.z = 3), i.dst.at.z++);
    RULE(BLIT, "dstImage-02000", OF(src, BC1, COLOR), OF(dst, BC1, COLOR));
    RULE(BLIT, "srcImage-01999", 0, OF(src, NV12, COLOR));
    RULE(BLIT, "srcImage-06421", 0, OF(src, NV12, COLOR));
    RULE(BLIT, "dstImage-06422", 0, OF(dst, NV12, COLOR));
    RULE(BLIT, "srcImage-00229", BOTH(FORMAT(R8_SINT), COLOR), i.dst.image.format = RGBA8);
    RULE(BLIT, "srcImage-00230", BOTH(FORMAT(R8_UINT), COLOR), i.src.image.format = RGBA8);
    RULE(BLIT, "srcImage-00231", BOTH(D32S8, DEPTH), i.dst.image.format = FORMAT(D32_SFLOAT));
    RULE(BLIT, "srcImage-00232", BOTH(D32S8, DEPTH), i.filter = VK_FILTER_LINEAR);
    RULE(BLIT, "filter-02001", BOTH(FORMAT(R8_UINT), COLOR), i.filter = VK_FILTER_LINEAR);
    RULE(BLIT, "srcImage-00233", 0, i.src.image.samples = 4);
    RULE(BLIT, "dstImage-00234", 0, i.dst.image.samples = 4);
    RULE(BLIT, "maintenance8-10207", (VOLUME(src), ARRAY(dst), i.dst.layers.baseArrayLayer = 1),
         i.dst.layers.layerCount = 2);
    RULE(BLIT, "maintenance8-10208", (ARRAY(src), VOLUME(dst)), i.src.layers.layerCount = 2);
    RULE(BLIT, "maintenance8-10579", (ARRAY(src), VOLUME(dst)), i.src.layers.layerCount = 2);
    RULE(BLIT, "maintenance8-10580", (VOLUME(src), ARRAY(dst)), i.dst.layers.layerCount = 2);
    RULE(BLIT, "pRegions-00217", (i.is_in_place = true, i.dst.at.y = 16), i.dst.at.y--);
    RULE(BLIT, "srcImage-09459", (i.is_in_place = true, i.dst.at.y = 16), i.src.layout = LAYOUT(TRANSFER_SRC_OPTIMAL));
    RULE(BLIT, "region:aspectMask-00238", BOTH(D32S8, DEPTH), i.dst.layers.aspectMask = STENCIL);
    RULE(BLIT, "region:layerCount-08800", ARRAY(src), i.src.layers.layerCount = 2);
    RULE(BLIT, "region:layerCount-08801", i.dst.layers.layerCount = REST, ARRAY(dst));
    RULE(BLIT, "command:commandBuffer-cmdpool", 0, i.family = COMPUTE);
}

static void resolve_rules(void **state)
{
    SIDE_RULES(RESOLVE, src, "srcImage-06762", "srcImageLayout-01400", "srcImage-00256", "srcSubresource-01709",
               "srcSubresource-01711", "srcSubresource-11800", "srcOffset-00269", "srcOffset-00270", "srcImage-00273");
    SIDE_RULES(RESOLVE, dst, "dstImage-06764", "dstImageLayout-01401", "dstImage-00258", "dstSubresource-01710",
               "dstSubresource-01712", "dstSubresource-11801", "dstOffset-00274", "dstOffset-00275", "dstImage-00278");
    RULE(RESOLVE, "srcImage-00257", 0, i.src.image.samples = 1);
    RULE(RESOLVE, "dstImage-00259", 0, i.dst.image.samples = 4);
    RULE(RESOLVE, "srcImage-01386", 0, i.dst.image.format = FORMAT(R8G8B8A8_SRGB));
    RULE(RESOLVE, "dstImage-02003", 0, OF(dst, BC1, COLOR));
    RULE(RESOLVE, "srcImage-06763", 0, BOTH(FORMAT(R8G8B8A8_USCALED), COLOR));
    RULE(RESOLVE, "dstImage-06765", 0, BOTH(FORMAT(R8G8B8A8_USCALED), COLOR));
    /* Only a 2D image has samples, so these two break other rules as well. */
    RULE(RESOLVE, "srcImage-00271", 0, (LINE(src), i.src.image.samples = 1, i.src.at.y = 1));
    RULE(RESOLVE, "srcOffset-00272", 0, (VOLUME(src), i.src.image.samples = 1, i.src.at.z = 4));
    RULE(RESOLVE, "dstImage-00276", LINE(dst), i.dst.at.y = 1);
    RULE(RESOLVE, "dstOffset-00277", (VOLUME(dst), i.dst.at.z = 3), i.dst.at.z++);
    RULE(RESOLVE, "srcImage-04446", (ARRAY(src), VOLUME(dst)), i.src.layers.layerCount = 2);
    RULE(RESOLVE, "srcImage-04447", VOLUME(dst), i.dst.layers.baseArrayLayer = 1);
    RULE(RESOLVE, "region:aspectMask-10981|aspectMask-10993", 0, BOTH(D32S8, DEPTH));
    RULE(RESOLVE, "region:layerCount-08803", ARRAY(src), i.src.layers.layerCount = 2);
    RULE(RESOLVE, "region:layerCount-08804", i.src.layers.layerCount = REST, ARRAY(src));
    RULE(RESOLVE, "command:commandBuffer-cmdpool", 0, i.family = COMPUTE);
}

#define CLEAR_RULES(operation, usage_id, layout_id, bound_id, level_id, levels_id, layer_id, layers_id) \
    RULE(operation, usage_id, 0, i.dst.image.usage = USAGE(SAMPLED));                                   \
    RULE(operation, layout_id, 0, i.dst.layout = LAYOUT(UNDEFINED));                                    \
    RULE(operation, bound_id, 0, i.dst.is_unbound = true);                                              \
    RULE(operation, level_id, i.level_count = VK_REMAINING_MIP_LEVELS, i.dst.layers.mipLevel = 1);      \
    RULE(operation, levels_id, i.dst.image.mipLevels = i.level_count = 2, i.level_count++);             \
    RULE(operation, layer_id, i.dst.layers.layerCount = REST, i.dst.layers.baseArrayLayer = 1);         \
    RULE(operation, layers_id, (ARRAY(dst), i.dst.layers.layerCount = 4), i.dst.layers.layerCount++)

static void clear_rules(void **state)
{
    VkImageStencilUsageCreateInfo stencil = {STYPE(IMAGE_STENCIL_USAGE_CREATE_INFO), NULL, USAGE(SAMPLED)};
    CLEAR_RULES(CLEAR_COLOR, "image-00002", "imageLayout-01394", "image-00003", "baseMipLevel-01470", "pRanges-01692",
                "baseArrayLayer-01472", "pRanges-01693");
    RULE(CLEAR_COLOR, "image-00007", 0, OF(dst, BC1, COLOR));
    RULE(CLEAR_COLOR, "image-01545", 0, OF(dst, NV12, COLOR));
    RULE(CLEAR_COLOR, "image-01993", 0, OF(dst, FORMAT(R8_USCALED), COLOR));
    RULE(CLEAR_COLOR, "image-09678", 0, OF(dst, FORMAT(R64G64B64_UINT), COLOR));
    RULE(CLEAR_COLOR, "aspectMask-02498", 0, i.dst.layers.aspectMask = DEPTH);
    RULE(CLEAR_COLOR, "commandBuffer-cmdpool", i.family = COMPUTE, i.family = TRANSFER_ONLY);

    CLEAR_RULES(CLEAR_DEPTH, "pRanges-02660", "imageLayout-00012", "image-00010", "baseMipLevel-01474", "pRanges-01694",
                "baseArrayLayer-01476", "pRanges-01695");
    RULE(CLEAR_DEPTH, "pRanges-02658", i.dst.image.pNext = &stencil, i.dst.layers.aspectMask = STENCIL);
    RULE(CLEAR_DEPTH, "pRanges-02659", i.dst.layers.aspectMask = STENCIL, i.dst.image.usage = USAGE(SAMPLED));
    RULE(CLEAR_DEPTH, "aspectMask-02824", 0, i.dst.layers.aspectMask = COLOR);
    RULE(CLEAR_DEPTH, "image-02825", i.dst.layers.aspectMask |= STENCIL, i.dst.image.format = FORMAT(D16_UNORM));
    RULE(CLEAR_DEPTH, "image-02826", 0, i.dst.image.format = FORMAT(S8_UINT));
    RULE(CLEAR_DEPTH, "image-00014", 0, i.dst.image.format = RGBA8);
    RULE(CLEAR_DEPTH, "image-01994", 0, i.dst.image.format = FORMAT(D24_UNORM_S8_UINT));
    RULE(CLEAR_DEPTH, "VUID-VkClearDepthStencilValue-depth-00022", i.depth = 1, i.depth = 1.5f);
    RULE(CLEAR_DEPTH, "commandBuffer-cmdpool", 0, i.family = COMPUTE);
}

static void feature_rules(void **state)
{
    RULE(COPY, "VUID-VkImageSubresourceLayers-layerCount-09243", 0, i.src.layers.layerCount = REST);
    RULE(COPY, "srcImage-01551", 0, DEPTH_TO_COLOR);
    RULE(COPY, "srcImage-07743", VOLUME(src), LINE(dst));
    RULE(BLIT, "srcImage-00240", (VOLUME(src), ARRAY(dst)), i.dst.layers.baseArrayLayer = 1);
}

/* Whatever a region says, the device touches only the resources. */
static void random_regions_never_crash(void **state)
{
    static const VkFormat formats[] = {RGBA8,
                                       FORMAT(R8_UINT),
                                       FORMAT(R32G32_UINT),
                                       BC1,
                                       NV12,
                                       D32S8,
                                       FORMAT(D16_UNORM),
                                       FORMAT(ASTC_5x4_UNORM_BLOCK),
                                       FORMAT(G8B8G8R8_422_UNORM)};
    static const VkImageAspectFlags aspects[] = {COLOR,   COLOR,           COLOR,    DEPTH,
                                                 STENCIL, DEPTH | STENCIL, PLANE(0), PLANE(1)};
    static const int32_t places[] = {0, 0, 0, 0, 0, 0, 0, 1, 2, 4, 16, 31, 32, -1, INT32_MAX / 2};
    static const uint32_t sizes[] = {1, 1, 1, 1, 1, 2, 3, 4, 16, 32, 33, 0, 1u << 29};
    struct random random = {1};
    unsigned silent = 0, total = 3000;
    for (unsigned n = 0; n < total; n++) {
        struct transfer i = plain_transfer(random_between(&random, UPLOAD, CLEAR_DEPTH));
        for (struct side *side = &i.src; side; side = side == &i.src ? &i.dst : NULL) {
            uint32_t changes = random_word(&random);
            changes &= changes >> 16; /* each has a chance of one in four */
            if (changes & 1) {
                side->image.format = RANDOM_PICK(&random, formats);
                side->layers.aspectMask = RANDOM_PICK(&random, aspects);
            }
            if (changes & 2)
                side->at = (VkOffset3D){RANDOM_PICK(&random, places), RANDOM_PICK(&random, places),
                                        RANDOM_PICK(&random, places)};
            if (changes & 4)
                side->layers = (VkImageSubresourceLayers){side->layers.aspectMask, random_between(&random, 0, 1),
                                                          random_between(&random, 0, 1), RANDOM_PICK(&random, sizes)};
            if (changes & 8)
                i.extent =
                    (VkExtent3D){RANDOM_PICK(&random, sizes), RANDOM_PICK(&random, sizes), RANDOM_PICK(&random, sizes)};
            side->image.imageType = changes & 16 ? VK_IMAGE_TYPE_3D : VK_IMAGE_TYPE_2D;
            side->image.extent.depth = changes & 16 ? 4 : 1;
            side->image.arrayLayers = changes & 16 ? 1 : 3;
        }
        run_transfer(&i, (int)n % 2);
        silent += !gpu.findings[0];
        gpu_forget_messages();
    }
    assert_in_range(silent, total / 20, total - total / 20);
}

static void a_rule_about_the_whole_command_reports_once(void **state)
{
    struct transfer t = plain_transfer(COPY);
    t.dst.image.usage = USAGE(SAMPLED);
    VkImage src = rule_image(&t.src.image, true), dst = rule_image(&t.dst.image, true);
    VkImageCopy regions[3];
    for (size_t i = 0; i < COUNT(regions); i++)
        regions[i] = (VkImageCopy){t.src.layers, {0}, t.dst.layers, {.x = i ? 32 : 0}, {4, 4, 1}};

    VkCommandBuffer commands = gpu_begin();
    for (int repeat = 0; repeat < 2; repeat++) {
        vkCmdCopyImage(commands, src, LAYOUT(TRANSFER_DST_OPTIMAL), dst, GENERAL, COUNT(regions), regions);
        assert_int_equal(count_findings("aspect-06663"), 1);
        assert_int_equal(count_findings("srcImageLayout-01917"), 1);
        assert_int_equal(count_findings("dstOffset-00150"), 2);
        gpu_forget_messages();
    }
    MUST(vkEndCommandBuffer(commands));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        ON_STRICT(buffer_rules),
        ON_STRICT(upload_rules),
        ON_STRICT(download_rules),
        ON_STRICT(host_rules),
        ON_STRICT(image_copy_region_rules),
        ON_STRICT(image_copy_format_rules),
        ON_STRICT(blit_rules),
        ON_STRICT(resolve_rules),
        ON_STRICT(clear_rules),
        WITHOUT_FEATURES(feature_rules),
        ON_STRICT(a_rule_about_the_whole_command_reports_once),
        ON_STRICT(random_regions_never_crash),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
