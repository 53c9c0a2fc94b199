/* The create-infos of tensors and their views. */
#include "fuzz/device.h"
#include "tensors/tensor_test.h"

struct input {
    int64_t sizes[MAX_RANK + 1], strides_B[MAX_RANK + 1];
    uint64_t flags, usage, view_flags;
    uint32_t format, tiling, rank, sharing, family_count, families[3];
    uint32_t links, handle_types, view_format, memory_type;
};

static void add_seed(struct shape shape)
{
    struct input input = {
        .usage = shape.usage, .format = shape.format, shape.tiling, shape.rank, .view_format = shape.format};
    memcpy(input.sizes, shape.sizes, sizeof(input.sizes));
    memcpy(input.strides_B, shape.strides, sizeof(input.strides_B));
    fuzz_add_seed(&input, sizeof(input));
}

void fuzz_set_up(void)
{
    fuzz_open_device();
    struct shape strided = SHAPE(R16_SFLOAT, LINEAR, 3, 5);
    strided.strides[0] = 64;
    strided.strides[1] = 2;
    add_seed(strided);
    add_seed(SHAPE(R8_UINT, LINEAR, 2, 3, 2, 3, 2, 3));
    add_seed(SHAPE(R32_SFLOAT, OPTIMAL, 2, 33, 17, 3));
    add_seed(for_aliasing(SHAPE(R8_UNORM, OPTIMAL, 40, 24, 4)));
}

/* A copy between two that are alike reaches all their bytes. */
static void use_pair(struct tensor pair[2], const struct input *in)
{
    for (int i = 0; i < 2; i++) {
        VkMemoryRequirements needs = tensor_needs(pair[i].handle);
        pair[i].memory = fuzz_allocate(needs, in->memory_type);
        if (pair[i].memory)
            fuzz_succeeded(try_bind(pair[i].handle, pair[i].memory, 0));
    }
    VkTensorViewARM view;
    VkTensorViewCreateInfoARM info = {.flags = in->view_flags, pair[0].handle, in->view_format};
    if (fuzz_succeeded(try_view(info, &view)))
        vkDestroyTensorViewARM(gpu.device, view, NULL);
    RUN(0, copy_tensor(commands, &pair[0], &pair[1]));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    struct input in;
    fuzz_read(&in, sizeof(in), data, size_B);
    struct shape shape = {in.format,
                          in.tiling,
                          in.rank % (COUNT(in.sizes) + 1),
                          .usage = in.usage,
                          in.flags,
                          in.sharing,
                          in.family_count % (COUNT(in.families) + 1),
                          in.families};
    memcpy(shape.sizes, in.sizes, sizeof(in.sizes));
    memcpy(shape.strides, in.strides_B, sizeof(in.strides_B));
    VkExternalMemoryTensorCreateInfoARM external = {STYPE(EXTERNAL_MEMORY_TENSOR_CREATE_INFO_ARM), NULL,
                                                    in.handle_types};
    fuzz_link(&shape.chain, &external, &in.links);

    struct tensor pair[2] = {{.shape = shape}, {.shape = shape}};
    if (!fuzz_succeeded(try_tensor(&shape, NULL, &pair[0].handle)))
        return 0;
    bool is_valid = !gpu.findings[0];
    FUZZ_CHECK(!is_valid || tensor_needs(pair[0].handle).size >= element_count(&shape));
    MUST(try_tensor(&shape, NULL, &pair[1].handle));
    use_pair(pair, &in);
    for (int i = 0; i < 2; i++) {
        vkDestroyTensorARM(gpu.device, pair[i].handle, NULL);
        vkFreeMemory(gpu.device, pair[i].memory, NULL);
    }
    return 0;
}
