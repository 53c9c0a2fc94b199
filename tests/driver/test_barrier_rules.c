/* The rules of buffer and image barriers, and of transitions by the host. */
#include "support/rule_test.h"

#define IGNORED VK_QUEUE_FAMILY_IGNORED
#define ALL_STAGES VK_PIPELINE_STAGE_ALL_COMMANDS_BIT

struct barrier_case {
    VkBufferCreateInfo buffer;
    VkImageCreateInfo image;
    VkDeviceSize offset, size;
    VkImageSubresourceRange range;
    VkImageLayout from, to;
    uint32_t src, dst;
    bool is_unbound, lacks_host_usage;
};

static int form_count; /* the second form needs synchronization2 */

static struct barrier_case plain_barrier(void)
{
    return (struct barrier_case){
        .buffer = {STYPE(BUFFER_CREATE_INFO), .size = 1024, .usage = BUFFER_USAGE(TRANSFER_DST)},
        .image = gpu_image_info(RGBA8, 16, 16),
        .size = VK_WHOLE_SIZE,
        .range = {COLOR, 0, 1, 0, 1},
        .to = GENERAL,
        .src = IGNORED,
        .dst = IGNORED,
    };
}

#define FAMILIES .srcQueueFamilyIndex = c->src, .dstQueueFamilyIndex = c->dst

static void try_buffer(const struct barrier_case *c, const char *id, bool is_broken, int line)
{
    VkBuffer buffer = rule_buffer(&c->buffer, !c->is_unbound);
    VkBufferMemoryBarrier first = {STYPE(BUFFER_MEMORY_BARRIER), FAMILIES, buffer, c->offset, c->size};
    VkBufferMemoryBarrier2 second = {STYPE(BUFFER_MEMORY_BARRIER_2), FAMILIES, buffer, c->offset, c->size};
    for (int form = 0; form < form_count; form++) {
        VkCommandBuffer commands = gpu_begin();
        if (form)
            vkCmdPipelineBarrier2(commands,
                                  &(VkDependencyInfo){STYPE(DEPENDENCY_INFO), .bufferMemoryBarrierCount = 1, &second});
        else
            vkCmdPipelineBarrier(commands, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 1, &first, 0, NULL);
        gpu_run(commands);
        expect_scoped_rule(form ? "VkBufferMemoryBarrier2" : "VkBufferMemoryBarrier", id, form, is_broken, line);
    }
}

static void try_image(const struct barrier_case *c, const char *id, bool is_broken, int line)
{
    VkImage image = rule_image(&c->image, !c->is_unbound);
    VkImageMemoryBarrier first = {STYPE(IMAGE_MEMORY_BARRIER), .oldLayout = c->from, c->to, FAMILIES, image, c->range};
    VkImageMemoryBarrier2 second = {
        STYPE(IMAGE_MEMORY_BARRIER_2), .oldLayout = c->from, c->to, FAMILIES, image, c->range};
    for (int form = 0; form < form_count; form++) {
        VkCommandBuffer commands = gpu_begin();
        if (form)
            vkCmdPipelineBarrier2(commands,
                                  &(VkDependencyInfo){STYPE(DEPENDENCY_INFO), .imageMemoryBarrierCount = 1, &second});
        else
            vkCmdPipelineBarrier(commands, ALL_STAGES, ALL_STAGES, 0, 0, NULL, 0, NULL, 1, &first);
        gpu_run(commands);
        expect_scoped_rule(form ? "VkImageMemoryBarrier2" : "VkImageMemoryBarrier", id, form, is_broken, line);
    }
}

static void try_host(const struct barrier_case *c, const char *id, bool is_broken, int line)
{
    VkImageCreateInfo image = c->image;
    image.usage |= c->lacks_host_usage ? 0 : USAGE(HOST_TRANSFER);
    VkHostImageLayoutTransitionInfo info = {
        STYPE(HOST_IMAGE_LAYOUT_TRANSITION_INFO), NULL, rule_image(&image, !c->is_unbound), c->from, c->to, c->range};
    MUST(vkTransitionImageLayout(gpu.device, 1, &info));
    expect_scoped_rule("VkHostImageLayoutTransitionInfo", id, 0, is_broken, line);
}

#define HOST(id, twin, bug) CHECK_RULE(try_host, plain_barrier(), id, twin, bug)
#define BUFFER(id, twin, bug) CHECK_RULE(try_buffer, plain_barrier(), id, twin, bug)
#define IMAGE(id, twin, bug) CHECK_RULE(try_image, plain_barrier(), id, twin, bug)
#define TRANSITION(id, twin, bug) \
    do {                          \
        IMAGE(id, twin, bug);     \
        HOST(id, twin, bug);      \
    } while (0)
#define OF(format_id, aspects) (i.image.format = (format_id), i.range.aspectMask = (aspects))

static void range_rules(void **state)
{
    form_count = 2;
    BUFFER("offset-01187", i.offset = 1023, i.offset++);
    BUFFER("size-01188", i.size = 1, i.size = 0);
    BUFFER("size-01189", i.size = 1024, i.offset = 1);
    BUFFER("buffer-01931", 0, i.is_unbound = true);
    BUFFER("buffer-09095", (i.src = 0, i.dst = 2), i.src = IGNORED);
    BUFFER("buffer-09096", (i.src = 0, i.dst = VK_QUEUE_FAMILY_EXTERNAL), i.dst = 3);

    IMAGE("image-09117", i.src = i.dst = 7, i.dst = 0);
    IMAGE("image-09118", (i.src = 0, i.dst = 1), i.dst = IGNORED);
    TRANSITION("image-01932", 0, i.is_unbound = true);
    TRANSITION("subresourceRange-01486", 0, i.range.baseMipLevel = 1);
    TRANSITION("subresourceRange-01724", i.range.levelCount = VK_REMAINING_MIP_LEVELS, i.range.levelCount = 2);
    TRANSITION("subresourceRange-01488", 0, i.range.baseArrayLayer = 1);
    TRANSITION("subresourceRange-01725", i.image.arrayLayers = i.range.layerCount = 2, i.range.layerCount++);
    TRANSITION("subresourceRange-09601", OF(D32S8, STENCIL), i.range.aspectMask |= COLOR);
    TRANSITION("image-09241", 0, i.range.aspectMask = DEPTH);
    TRANSITION("image-09242", OF(NV12, PLANE(0)), i.range.aspectMask = DEPTH);
    TRANSITION("image-03319", OF(D32S8, DEPTH), i.range.aspectMask = COLOR);
    TRANSITION("image-10749", OF(FORMAT(D32_SFLOAT), DEPTH), i.range.aspectMask |= STENCIL);
    TRANSITION("image-10750", OF(FORMAT(S8_UINT), STENCIL), i.range.aspectMask |= DEPTH);
    TRANSITION("image-01672", OF(NV12, COLOR),
               (i.image.flags = FLAG(DISJOINT), i.is_unbound = true, i.range.aspectMask = PLANE(2)));
}

static void layout_rules(void **state)
{
    form_count = 2;
#define NEEDS(id, layout, format_id, aspects, name)                                              \
    TRANSITION(id, (OF(format_id, aspects), i.to = LAYOUT(layout), i.image.usage = USAGE(name)), \
               i.image.usage = USAGE(HOST_TRANSFER))

    NEEDS("oldLayout-01208", COLOR_ATTACHMENT_OPTIMAL, RGBA8, COLOR, COLOR_ATTACHMENT);
    NEEDS("oldLayout-01209", DEPTH_STENCIL_ATTACHMENT_OPTIMAL, D32S8, DEPTH, DEPTH_STENCIL_ATTACHMENT);
    NEEDS("oldLayout-01210", DEPTH_STENCIL_READ_ONLY_OPTIMAL, D32S8, DEPTH, DEPTH_STENCIL_ATTACHMENT);
    NEEDS("oldLayout-01211", SHADER_READ_ONLY_OPTIMAL, RGBA8, COLOR, INPUT_ATTACHMENT);
    NEEDS("oldLayout-01212", TRANSFER_SRC_OPTIMAL, RGBA8, COLOR, TRANSFER_SRC);
    NEEDS("oldLayout-01213", TRANSFER_DST_OPTIMAL, RGBA8, COLOR, TRANSFER_DST);
    NEEDS("oldLayout-01658", DEPTH_READ_ONLY_STENCIL_ATTACHMENT_OPTIMAL, D32S8, DEPTH, DEPTH_STENCIL_ATTACHMENT);
    NEEDS("oldLayout-01659", DEPTH_ATTACHMENT_STENCIL_READ_ONLY_OPTIMAL, D32S8, DEPTH, DEPTH_STENCIL_ATTACHMENT);
    NEEDS("srcQueueFamilyIndex-04065", DEPTH_READ_ONLY_OPTIMAL, D32S8, DEPTH, SAMPLED);
    NEEDS("srcQueueFamilyIndex-04066", DEPTH_ATTACHMENT_OPTIMAL, D32S8, DEPTH, DEPTH_STENCIL_ATTACHMENT);
    NEEDS("srcQueueFamilyIndex-04067", STENCIL_READ_ONLY_OPTIMAL, D32S8, STENCIL, SAMPLED);
    NEEDS("srcQueueFamilyIndex-04068", STENCIL_ATTACHMENT_OPTIMAL, D32S8, STENCIL, DEPTH_STENCIL_ATTACHMENT);
    NEEDS("srcQueueFamilyIndex-03938", ATTACHMENT_OPTIMAL, RGBA8, COLOR, COLOR_ATTACHMENT);
    NEEDS("srcQueueFamilyIndex-03939", READ_ONLY_OPTIMAL, RGBA8, COLOR, SAMPLED);
    NEEDS("srcQueueFamilyIndex-09550", RENDERING_LOCAL_READ, RGBA8, COLOR, STORAGE);
#define NEEDS_ALL(id, layout, usages)                             \
    for (VkImageUsageFlags rest = usages; rest; rest &= rest - 1) \
    IMAGE(id, (i.to = LAYOUT(layout), i.image.usage = (usages)), i.image.usage ^= rest & -rest)

    NEEDS_ALL("srcQueueFamilyIndex-09550", RENDERING_LOCAL_READ, USAGE(COLOR_ATTACHMENT) | USAGE(INPUT_ATTACHMENT));
    NEEDS_ALL("srcQueueFamilyIndex-07006", ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT,
              USAGE(COLOR_ATTACHMENT) | USAGE(SAMPLED) | VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT);

    IMAGE("newLayout-01198", i.to = LAYOUT(UNDEFINED), i.from = GENERAL);
    TRANSITION("aspectMask-08702",
               (OF(D32S8, STENCIL), i.image.usage = USAGE(SAMPLED), i.to = LAYOUT(STENCIL_READ_ONLY_OPTIMAL)),
               i.range.aspectMask |= DEPTH);
    TRANSITION("aspectMask-08703",
               (OF(D32S8, DEPTH), i.image.usage = USAGE(SAMPLED), i.to = LAYOUT(DEPTH_READ_ONLY_OPTIMAL)),
               i.range.aspectMask |= STENCIL);
    TRANSITION("oldLayout-10768", i.image.mipLevels = 2, i.from = LAYOUT(ZERO_INITIALIZED_EXT));
}

static void host_rules(void **state)
{
    HOST("image-09055", 0, i.lacks_host_usage = true);
    HOST("oldLayout-09230", 0, i.from = LAYOUT(PRESENT_SRC_KHR));
    HOST("newLayout-09057", i.to = LAYOUT(TRANSFER_DST_OPTIMAL), i.to = LAYOUT(UNDEFINED));
    /* Unlike a barrier's, equal layouts count. */
    HOST("oldLayout-01208", 0, i.from = i.to = LAYOUT(COLOR_ATTACHMENT_OPTIMAL));
}

static void feature_rules(void **state)
{
    static const uint32_t families[] = {0, 1};
    form_count = 1;
#define SHARED(info)                                                                    \
    (i.info.sharingMode = VK_SHARING_MODE_CONCURRENT, i.info.queueFamilyIndexCount = 2, \
     i.info.pQueueFamilyIndices = families)

    BUFFER("None-09049", SHARED(buffer), i.src = i.dst = VK_QUEUE_FAMILY_EXTERNAL);
    BUFFER("None-09050", (SHARED(buffer), i.src = VK_QUEUE_FAMILY_EXTERNAL), i.src = 0);
    BUFFER("None-09051", SHARED(buffer), i.dst = 0);
    IMAGE("None-09052", SHARED(image), i.src = i.dst = VK_QUEUE_FAMILY_EXTERNAL);
    IMAGE("None-09053", SHARED(image), i.src = 0);
    IMAGE("None-09054", SHARED(image), i.dst = 0);
    TRANSITION("image-03320", OF(D32S8, DEPTH | STENCIL), i.range.aspectMask = DEPTH);
    IMAGE("newLayout-01198", 0, i.to = LAYOUT(UNDEFINED));
    TRANSITION("oldLayout-10767", 0, i.from = LAYOUT(ZERO_INITIALIZED_EXT));
    TRANSITION("synchronization2-07793", 0, i.from = LAYOUT(READ_ONLY_OPTIMAL));
    TRANSITION("synchronization2-07794", 0, i.to = LAYOUT(ATTACHMENT_OPTIMAL));
    TRANSITION("dynamicRenderingLocalRead-09551", 0, i.from = LAYOUT(RENDERING_LOCAL_READ));
    TRANSITION("dynamicRenderingLocalRead-09552", 0, i.to = LAYOUT(RENDERING_LOCAL_READ));
    IMAGE("attachmentFeedbackLoopLayout-07313", 0, i.to = LAYOUT(ATTACHMENT_FEEDBACK_LOOP_OPTIMAL_EXT));
}

int main(void)
{
    const struct CMUnitTest tests[] = {ON_STRICT(range_rules), ON_STRICT(layout_rules), ON_STRICT(host_rules),
                                       WITHOUT_FEATURES(feature_rules)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
