/* Memory must stay flat, with every check on, while a program creates and destroys resources in each frame.
 * Usage: test_long_runs FRAMES */
#include <malloc.h>

#include "robustness/objects.h"

#include "doubling.h"

/* The checks remember the last 1024 dead objects of each kind. */
#define WARM_UP_FRAMES 2500
#define SLACK_B (512 << 10)
/* The names of objects and labels are kept up to this much: see check/origin.h. */
#define NAMES_B (12 << 20)

static unsigned long frame_count;
static struct scene scene;
static struct gpu_buffer quad;
static struct kernel kernel;
static VkDeviceMemory lasting;
static struct random sizes;

struct footprint {
    uint64_t heap_B, resident_B;
    int mapping_count, file_count;
};

static struct footprint measure(void)
{
    struct mallinfo2 heap = mallinfo2();
    return (struct footprint){heap.uordblks + heap.hblkhd, resident_size_B(), count_entries("map_files"),
                              count_entries("fd")};
}

static void dispatch_on(VkCommandBuffer commands, VkBuffer buffer)
{
    VkWriteDescriptorSet write = {STYPE(WRITE_DESCRIPTOR_SET), .descriptorCount = 1, TYPE(STORAGE_BUFFER), NULL,
                                  &(VkDescriptorBufferInfo){buffer, 0, VK_WHOLE_SIZE}};
    kernel_use(commands, &kernel);
    vkCmdPushDescriptorSet(commands, COMPUTE, kernel.layout, 0, 1, &write);
    vkCmdDispatch(commands, 1, 1, 1);
}

static void draw_into(VkCommandBuffer commands, VkImageView view)
{
    VkRenderingAttachmentInfo color = {STYPE(RENDERING_ATTACHMENT_INFO), NULL, view, GENERAL,
                                       .loadOp = LOAD_OP(DONT_CARE)};
    vkCmdBeginRendering(commands, &(VkRenderingInfo){STYPE(RENDERING_INFO), .renderArea = scene.area, 1, 0, 1, &color});
    drawing_use(commands, &scene.kernel);
    bind_vertices(commands, quad.handle);
    vkCmdDraw(commands, 3, 1, 0, 0);
    vkCmdEndRendering(commands);
}

/* An allocation of its own, and a buffer and an image at changing places in one that lasts. */
static void run_frame(const char *name, bool has_bug)
{
    struct gpu_buffer staging = gpu_buffer_in((VkDeviceSize)random_between(&sizes, 1, 24) * PAGE, NON_COHERENT_TYPE);
    VkBuffer buffer = owned_buffer_at(lasting, (VkDeviceSize)random_between(&sizes, 0, 1023) * 256, 256);
    struct gpu_image image = {.info = gpu_image_info(RGBA8, 8, random_between(&sizes, 8, 40))};
    image.info.usage |= USAGE(COLOR_ATTACHMENT);
    image.handle = gpu_unbound_image(&image.info);
    MUST(vkBindImageMemory(gpu.device, image.handle, lasting, 8 * BLOCK + random_between(&sizes, 0, 63) * PAGE));
    VkImageView view = gpu_view(&image, VK_IMAGE_VIEW_TYPE_2D, COLOR);
    give_name(VK_OBJECT_TYPE_IMAGE, image.handle, name);
    NEW(Sampler, SAMPLER, NULL);
    memcpy(staging.data, (uint32_t[]){1, 21}, 2 * sizeof(uint32_t));
    if (!has_bug)
        flush_all(staging.memory);

    VkCommandBuffer commands = gpu_begin();
    vkCmdBeginDebugUtilsLabelEXT(commands, &(VkDebugUtilsLabelEXT){STYPE(DEBUG_UTILS_LABEL_EXT), NULL, name});
    vkCmdCopyBuffer(commands, staging.handle, buffer, 1, &(VkBufferCopy){0, 0, 2 * sizeof(uint32_t)});
    transition(commands, image.handle, 0, LAYOUT(UNDEFINED), GENERAL);
    if (has_bug)
        vkCmdFillBuffer(commands, buffer, 0, sizeof(uint32_t), 1);
    gpu_barrier(commands);
    dispatch_on(commands, buffer);
    draw_into(commands, view);
    vkCmdEndDebugUtilsLabelEXT(commands);
    gpu_run(commands);
    gpu_release_newest(6);
    if (has_bug)
        RAISES("missing-flush");
    IS_SILENT();
}

static void run_frames(unsigned long first, unsigned long end, bool has_new_names)
{
    for (unsigned long frame = first; frame < end; frame++) {
        char name[32];
        snprintf(name, sizeof(name), "frame %lu", has_new_names ? frame : 0);
        run_frame(name, frame % 8 == 0);
    }
}

static void assert_flat(bool has_new_names)
{
    scene = small_scene(false);
    scene.drawing.formats.colorAttachmentCount = 1;
    scene.drawing.formats.pColorAttachmentFormats = &scene.color_image.info.format;
    drawing_compile(&scene.kernel, &scene.drawing);
    quad = whole_quad(&scene);
    VkDescriptorSetLayout set =
        lone_binding(VK_DESCRIPTOR_SET_LAYOUT_CREATE_PUSH_DESCRIPTOR_BIT, TYPE(STORAGE_BUFFER), NULL);
    kernel = (struct kernel){kernel_layout(1, &set)};
    MUST(kernel_compile(&kernel, SPIRV(doubling), NULL));
    lasting = gpu_allocate(16 * BLOCK, DEVICE_LOCAL_TYPE);

    run_frames(0, WARM_UP_FRAMES, has_new_names);
    struct footprint before = measure();
    run_frames(WARM_UP_FRAMES, WARM_UP_FRAMES + frame_count, has_new_names);
    struct footprint after = measure();
    printf("over %lu frames the heap went from %llu to %llu KiB, and resident memory from %llu to %llu KiB\n",
           frame_count, before.heap_B / 1024ull, after.heap_B / 1024ull, before.resident_B / 1024ull,
           after.resident_B / 1024ull);
    uint64_t slack_B = SLACK_B + (has_new_names ? NAMES_B : 0);
    assert_true(after.heap_B <= before.heap_B + slack_B);
    assert_int_equal(after.file_count, before.file_count);
    assert_true(after.mapping_count <= before.mapping_count + 16);
#ifndef __SANITIZE_ADDRESS__ /* which holds freed memory back */
    assert_true(after.resident_B <= before.resident_B + slack_B + (UINT64_C(8) << 20));
#endif
}

static void frames_keep_memory_flat(void **state)
{
    assert_flat(false);
}

static void a_new_name_in_each_frame_takes_bounded_memory(void **state)
{
    assert_flat(true);
}

int main(int argc, char **argv)
{
    frame_count = argc > 1 ? strtoul(argv[1], NULL, 10) : 0;
    const struct CMUnitTest tests[] = {
        ON_STRICT(frames_keep_memory_flat),
        ON_STRICT(a_new_name_in_each_frame_takes_bounded_memory),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
