/* Random programs against a model that keeps a state for each byte and visits them one by one. */
#include "contents/contents_test.h"

#define MEMORY_SIZE (2 * GRANULARITY)
#define BUFFER_COUNT 8
#define IMAGE_COUNT 3
#define MAX_BUFFER_SIZE 1024
#define IMAGE_SIZE PAGE
#define LEVELS 2
#define ATOM 256
#define NOBODY 7
#define RELEASED 8 /* in a buffer, plus the family that did it */
#define SEED_COUNT 12
#define STEP_COUNT 900

enum cause {
    DEFINED,
    NEVER_WRITTEN,
    DISCARDED,
    UNFLUSHED,
    UNFLUSHED_OVER_OLD,
    NOT_TRANSFERRED,
    NOT_ACQUIRED,
    CLOBBERED,
    TOO_CLOSE,
    WRONG_LAYOUT,
    CAUSE_COUNT
};

static const char *const ids[CAUSE_COUNT] = {NULL,
                                             "undefined-read",
                                             "undefined-read",
                                             "missing-flush",
                                             "missing-flush",
                                             "missing-ownership-transfer",
                                             "missing-ownership-transfer",
                                             "alias-clobber",
                                             "granularity-conflict",
                                             "wrong-layout"};

/* By memory type. */
static struct memory {
    VkDeviceMemory handle;
    uint8_t *mapped;
    uint8_t causes[MEMORY_SIZE];
    bool is_unflushed[MEMORY_SIZE], is_from_host[MEMORY_SIZE];
} memories[3];

static struct buffer {
    VkBuffer handle;
    struct memory *memory;
    uint32_t offset, size;
    uint8_t owners[MAX_BUFFER_SIZE];
} buffers[BUFFER_COUNT];

/* These lie in the device-local memory. */
static struct image {
    VkImage handle;
    uint32_t offset;
    bool has_memory; /* it was written since any alias was */
    struct level {
        uint8_t causes[8][8 * 4];
        VkImageLayout layout;
        uint8_t owner;
        bool needs_transition;
    } levels[LEVELS];
} images[IMAGE_COUNT];

static struct random dice;
static uint32_t family, host_value;
static bool expected[CAUSE_COUNT];
static uint32_t seen_counts[CAUSE_COUNT];

static uint32_t roll(uint32_t count)
{
    return random_word(&dice) % count;
}

static bool overlap(uint32_t a, uint32_t a_size, uint32_t b, uint32_t b_size)
{
    return a < b + b_size && b < a + a_size;
}

static void fill_level(struct level *level, enum cause cause, bool (*applies)(enum cause))
{
    for (uint8_t *byte = &level->causes[0][0]; byte < &level->causes[0][0] + sizeof(level->causes); byte++)
        *byte = !applies || applies(*byte) ? cause : *byte;
}

static bool is_defined(enum cause cause)
{
    return cause == DEFINED;
}

static bool was_ever_written(enum cause cause)
{
    return cause != NEVER_WRITTEN;
}

static void clobber(struct image *image, bool is_alias)
{
    for (uint32_t i = 0; image->has_memory && i < LEVELS; i++) {
        fill_level(&image->levels[i], is_alias ? CLOBBERED : TOO_CLOSE, NULL);
        image->levels[i].needs_transition = true;
    }
    image->has_memory = false;
}

static enum cause cause_at(const struct buffer *buffer, uint32_t at)
{
    enum cause cause = buffer->memory->causes[buffer->offset + at];
    return !buffer->memory->is_unflushed[buffer->offset + at] ? cause
           : cause == DEFINED || cause == NOT_TRANSFERRED     ? UNFLUSHED_OVER_OLD
                                                              : UNFLUSHED;
}

static void take_byte(struct buffer *buffer, uint32_t at)
{
    if (buffer->owners[at] == NOBODY || buffer->owners[at] == family)
        return;
    if (cause_at(buffer, at) == DEFINED)
        buffer->memory->causes[buffer->offset + at] = buffer->owners[at] >= RELEASED ? NOT_ACQUIRED : NOT_TRANSFERRED;
    buffer->owners[at] = NOBODY;
}

static enum cause read_byte(struct buffer *buffer, uint32_t at)
{
    take_byte(buffer, at);
    return cause_at(buffer, at);
}

static void write_byte(struct buffer *buffer, uint32_t at, enum cause cause)
{
    /* Old values in coherent memory cannot be told from the host's. */
    bool passes_for_written = cause == UNFLUSHED_OVER_OLD && buffer->memory == &memories[COHERENT_TYPE];
    expected[NOT_TRANSFERRED] |= cause == NOT_TRANSFERRED && buffer->memory->mapped;
    buffer->memory->causes[buffer->offset + at] = passes_for_written ? DEFINED : cause;
    buffer->memory->is_unflushed[buffer->offset + at] = buffer->memory->is_from_host[buffer->offset + at] = false;
    buffer->owners[at] = family;
    for (struct image *image = images; buffer->memory == memories && image < images + IMAGE_COUNT; image++)
        if (image->handle && image->offset / GRANULARITY == (buffer->offset + at) / GRANULARITY)
            clobber(image, overlap(image->offset, IMAGE_SIZE, buffer->offset, buffer->size));
}

static void write_image(struct image *image)
{
    for (struct image *other = images; other < images + IMAGE_COUNT; other++)
        if (other != image && other->handle && other->offset == image->offset)
            clobber(other, true);
    for (uint32_t i = 0; i < 2 * BUFFER_COUNT; i++) {
        const struct buffer *buffer = &buffers[i % BUFFER_COUNT];
        bool is_alias = i < BUFFER_COUNT;
        if (buffer->memory != memories || is_alias != overlap(image->offset, IMAGE_SIZE, buffer->offset, buffer->size))
            continue;
        for (uint32_t at = buffer->offset; at < buffer->offset + buffer->size; at++)
            if (at / GRANULARITY == image->offset / GRANULARITY && memories->causes[at] == DEFINED)
                memories->causes[at] = is_alias ? CLOBBERED : TOO_CLOSE;
    }
    memset(memories->causes + image->offset, CLOBBERED, IMAGE_SIZE);
    image->has_memory = true;
}

static void use_level(struct level *level, VkImageLayout named)
{
    expected[WRONG_LAYOUT] |= named != LAYOUT(UNDEFINED) && named != level->layout && level->owner != RELEASED;
    if (level->owner != NOBODY && level->owner != family)
        fill_level(level, level->owner == RELEASED ? NOT_ACQUIRED : NOT_TRANSFERRED, is_defined);
    level->owner = family;
}

static void change_layout(struct image *image, uint32_t index, VkImageLayout from, VkImageLayout to)
{
    struct level *level = &image->levels[index];
    write_image(image);
    expected[WRONG_LAYOUT] |= from != LAYOUT(UNDEFINED) && from != level->layout;
    use_level(level, LAYOUT(UNDEFINED));
    if (from == LAYOUT(UNDEFINED)) {
        fill_level(level, DISCARDED, was_ever_written);
        level->needs_transition = false;
    }
    level->layout = to;
}

/* Near the start of the memory, or of its second page of granularity. */
static uint32_t roll_offset(uint32_t step, uint32_t count)
{
    return (roll(4) == 3 ? (uint32_t)GRANULARITY : 0) + roll(count) * step;
}

static void replace_buffer(struct buffer *buffer)
{
    vkDestroyBuffer(gpu.device, buffer->handle, NULL);
    *buffer = (struct buffer){
        .memory = &memories[roll(4) % 3], .offset = roll_offset(3 * ATOM, 8), .size = (1 + roll(4)) * ATOM};
    buffer->handle = buffer_at(buffer->memory->handle, buffer->offset, buffer->size);
    memset(buffer->owners, NOBODY, sizeof(buffer->owners));
    bool is_alias = false;
    for (const struct buffer *other = buffers; other < buffers + BUFFER_COUNT; other++)
        is_alias |= other != buffer && other->memory == buffer->memory &&
                    overlap(other->offset, other->size, buffer->offset, buffer->size);
    for (const struct image *image = images; image < images + IMAGE_COUNT; image++)
        is_alias |= image->handle && buffer->memory == memories &&
                    overlap(image->offset, IMAGE_SIZE, buffer->offset, buffer->size);
    for (uint8_t *cause = buffer->memory->causes + buffer->offset;
         !is_alias && cause < buffer->memory->causes + buffer->offset + buffer->size; cause++)
        *cause = *cause == DEFINED || *cause == NOT_TRANSFERRED ? DEFINED : NEVER_WRITTEN;
}

static void replace_image(struct image *image)
{
    VkImageCreateInfo info = small_image();
    info.mipLevels = LEVELS;
    vkDestroyImage(gpu.device, image->handle, NULL);
    *image = (struct image){.offset = roll_offset(IMAGE_SIZE, 3)};
    image->handle = image_at(memories->handle, image->offset, info);
    for (uint32_t i = 0; i < LEVELS; i++) {
        fill_level(&image->levels[i], NEVER_WRITTEN, NULL);
        image->levels[i].owner = NOBODY;
        RUN(family, transition(commands, image->handle, i, LAYOUT(UNDEFINED), GENERAL));
        change_layout(image, i, LAYOUT(UNDEFINED), GENERAL);
    }
}

struct range {
    struct buffer *buffer;
    uint32_t first, count;
};

/* Mapped memory is followed word by word. */
static struct range roll_range(struct buffer *buffer, bool in_words)
{
    uint32_t unit = in_words || buffer->memory->mapped ? 4 : 1, units = buffer->size / unit;
    uint32_t first = roll(3) ? roll(units) : 0, count = first || roll(2) ? 1 + roll(units - first) : units;
    return (struct range){buffer, first * unit, count * unit};
}

static struct buffer *any_buffer(void)
{
    return &buffers[roll(BUFFER_COUNT)];
}

static void write_buffer(void)
{
    bool by_shader = roll(2);
    struct range range = roll_range(any_buffer(), !by_shader);
    RUN(family, by_shader ? probe_bytes(commands, range.buffer->handle, range.first, range.count, true)
                          : vkCmdFillBuffer(commands, range.buffer->handle, range.first, range.count, 3));
    for (uint32_t i = 0; i < range.count; i++)
        write_byte(range.buffer, range.first + i, DEFINED);
}

static void read_buffer(void)
{
    struct range range = roll_range(any_buffer(), false);
    range.count = roll(2) && range.count > 8 ? 8 : range.count;
    RUN(family, probe_bytes(commands, range.buffer->handle, range.first, range.count, false));
    for (uint32_t i = 0; i < range.count; i++)
        expected[read_byte(range.buffer, range.first + i)] = true;
}

static void copy_buffer(void)
{
    struct buffer *src = any_buffer(), *dst = any_buffer();
    bool in_words = src->memory->mapped || dst->memory->mapped;
    struct range from = roll_range(src, in_words), to = roll_range(dst, in_words);
    uint32_t count = from.count < to.count ? from.count : to.count;
    if (src->memory == dst->memory && overlap(src->offset + from.first, count, dst->offset + to.first, count))
        return;
    RUN(family, vkCmdCopyBuffer(commands, src->handle, dst->handle, 1, &(VkBufferCopy){from.first, to.first, count}));
    for (uint32_t i = 0; i < count; i++)
        write_byte(dst, to.first + i, read_byte(src, from.first + i));
}

static void write_by_host(void)
{
    struct range range = roll_range(any_buffer(), true);
    struct memory *memory = range.buffer->memory;
    for (uint32_t at = range.buffer->offset + range.first, end = at + range.count; memory->mapped && at < end;
         at += 4) {
        host_value++;
        memcpy(memory->mapped + at, &host_value, 4);
        memset(memory->is_from_host + at, true, 4);
        if (memory == &memories[COHERENT_TYPE])
            memset(memory->causes + at, DEFINED, 4);
        else
            memset(memory->is_unflushed + at, true, 4);
    }
}

static void flush(void)
{
    struct memory *memory = &memories[NON_COHERENT_TYPE];
    uint32_t first = roll_offset(ATOM, 16), end = first + (1 + roll(16)) * ATOM;
    MUST(vkFlushMappedMemoryRanges(
        gpu.device, 1, &(VkMappedMemoryRange){STYPE(MAPPED_MEMORY_RANGE), NULL, memory->handle, first, end - first}));
    for (uint32_t at = first; at < end; at++) {
        /* The host may have written its old values again. */
        bool may_be_rewritten = memory->is_from_host[at] && memory->causes[at] == NOT_TRANSFERRED;
        memory->causes[at] = memory->is_unflushed[at] || may_be_rewritten ? DEFINED : memory->causes[at];
        memory->is_unflushed[at] = false;
    }
}

static void hand_buffer_over(void)
{
    struct range range = roll_range(any_buffer(), false);
    bool is_acquired = roll(4);
    RUN(family, hand_over_buffer(commands, range.buffer->handle, range.first, range.count, family, !family));
    if (is_acquired)
        RUN(!family, hand_over_buffer(commands, range.buffer->handle, range.first, range.count, family, !family));
    for (uint32_t at = range.first; at < range.first + range.count; at++) {
        if (range.buffer->owners[at] != RELEASED + family)
            take_byte(range.buffer, at);
        range.buffer->owners[at] = is_acquired ? !family : RELEASED + family;
    }
}

struct part {
    struct image *image;
    uint32_t index;
    struct level *level;
    VkRect2D box;
};

static struct part roll_part(void)
{
    struct image *image = &images[roll(IMAGE_COUNT)];
    uint32_t index = roll(LEVELS), side = 8 >> index, x = roll(2) * roll(side), y = roll(2) * roll(side);
    return (struct part){image,
                         index,
                         &image->levels[index],
                         {{(int32_t)x, (int32_t)y}, {side - x - roll(2) * roll(side - x), side - y}}};
}

/* The bytes of a box, row by row. */
static uint8_t *byte_of(const struct part *part, uint32_t index)
{
    uint32_t row = part->box.extent.width * 4;
    return &part->level->causes[part->box.offset.y + index / row][part->box.offset.x * 4 + index % row];
}

static uint32_t size_of(const struct part *part)
{
    return part->box.extent.width * part->box.extent.height * 4;
}

/* What it holds until it has had its transition. */
static void write_texel_byte(const struct part *part, uint32_t index, enum cause cause)
{
    *byte_of(part, index) = part->level->needs_transition ? *byte_of(part, index) : cause;
}

static void probe_image(void)
{
    struct part part = roll_part();
    bool writes = roll(3) == 0;
    RUN(family, probe_texels(commands, part.image->handle, part.index, part.box, writes));
    use_level(part.level, GENERAL);
    if (writes)
        write_image(part.image);
    for (uint32_t i = 0; i < size_of(&part); i++) {
        if (writes)
            write_texel_byte(&part, i, DEFINED);
        else
            expected[*byte_of(&part, i)] = true;
    }
}

static void copy_with_image(void)
{
    struct part part = roll_part();
    struct buffer *buffer = any_buffer();
    VkBufferImageCopy region = {.imageSubresource = {COLOR, part.index, 0, 1},
                                .imageOffset = {part.box.offset.x, part.box.offset.y},
                                .imageExtent = {part.box.extent.width, part.box.extent.height, 1}};
    bool is_upload = roll(2), has_bytes = false;
    for (uint32_t i = 0; i < size_of(&part); i++)
        has_bytes |= *byte_of(&part, i) != *byte_of(&part, i - i % 4);
    if ((buffer->memory == memories && buffer->offset / GRANULARITY == part.image->offset / GRANULARITY) ||
        (has_bytes && buffer->memory->mapped))
        return;
    RUN(family, is_upload ? vkCmdCopyBufferToImage(commands, buffer->handle, part.image->handle, GENERAL, 1, &region)
                          : vkCmdCopyImageToBuffer(commands, part.image->handle, GENERAL, buffer->handle, 1, &region));
    use_level(part.level, GENERAL);
    if (is_upload)
        write_image(part.image);
    for (uint32_t i = 0; i < size_of(&part); i++) {
        if (is_upload)
            write_texel_byte(&part, i, read_byte(buffer, i));
        else
            write_byte(buffer, i, *byte_of(&part, i));
    }
}

static void transition_image(void)
{
    static const VkImageLayout layouts[] = {LAYOUT(UNDEFINED), LAYOUT(UNDEFINED), GENERAL,
                                            LAYOUT(TRANSFER_SRC_OPTIMAL)};
    struct part part = roll_part();
    VkImageLayout from = layouts[roll(COUNT(layouts))], to = from == GENERAL ? LAYOUT(TRANSFER_SRC_OPTIMAL) : GENERAL;
    RUN(family, transition(commands, part.image->handle, part.index, from, to));
    change_layout(part.image, part.index, from, to);
    if (from == LAYOUT(UNDEFINED) && roll(2)) {
        RUN(family, clear_level(commands, part.image->handle, part.index, GENERAL));
        fill_level(part.level, DEFINED, NULL);
    }
}

static void hand_image_over(void)
{
    struct part part = roll_part();
    VkImageLayout from = part.level->layout, to = from == GENERAL ? LAYOUT(TRANSFER_SRC_OPTIMAL) : GENERAL;
    bool is_acquired = roll(4);
    RUN(family, hand_over_image(commands, part.image->handle, part.index, from, to, family, !family));
    if (is_acquired)
        RUN(!family, hand_over_image(commands, part.image->handle, part.index, from, to, family, !family));
    change_layout(part.image, part.index, from, to);
    part.level->owner = is_acquired ? !family : RELEASED;
}

/* Each step ends in a wait, after which the host could have written the same values again. */
static void forget_untransferred(void)
{
    uint8_t *causes = memories[COHERENT_TYPE].causes;
    for (uint8_t *cause = causes; (cause = memchr(cause, NOT_TRANSFERRED, causes + MEMORY_SIZE - cause));)
        *cause = DEFINED;
}

static void replace_any(void)
{
    if (roll(3))
        replace_buffer(any_buffer());
    else
        replace_image(&images[roll(IMAGE_COUNT)]);
}

static void compare_findings(uint32_t seed, uint32_t step)
{
    for (enum cause cause = NEVER_WRITTEN; cause < CAUSE_COUNT; cause++) {
        char start[64];
        snprintf(start, sizeof(start), "%s: ", ids[cause]);
        bool is_expected = false;
        for (enum cause same = NEVER_WRITTEN; same < CAUSE_COUNT; same++)
            is_expected |= expected[same] && strcmp(ids[same], ids[cause]) == 0;
        if (is_expected != (strstr(gpu.findings, start) != NULL))
            fail_msg("seed %u, step %u: expected %s%s, but got:\n%s", seed, step, is_expected ? "" : "no ", ids[cause],
                     gpu.findings);
        seen_counts[cause] += expected[cause];
    }
    assert_null(strstr(gpu.findings, "VUID-"));
    assert_null(strstr(gpu.findings, "alias-hazard"));
    seen_counts[DEFINED] += expected[DEFINED] && !gpu.findings[0];
    memset(expected, 0, sizeof(expected));
    gpu_forget_messages();
}

static void run_program(uint32_t seed)
{
    static void (*const operations[])(void) = {write_buffer,    write_buffer,     read_buffer,     read_buffer,
                                               read_buffer,     copy_buffer,      copy_buffer,     write_by_host,
                                               flush,           hand_buffer_over, probe_image,     probe_image,
                                               copy_with_image, transition_image, hand_image_over, replace_any};
    dice = (struct random){seed};
    memset(buffers, 0, sizeof(buffers));
    memset(images, 0, sizeof(images));
    for (uint32_t type = 0; type < COUNT(memories); type++) {
        struct memory *memory = memset(&memories[type], 0, sizeof(*memory));
        memset(memory->causes, NEVER_WRITTEN, MEMORY_SIZE);
        memory->handle = gpu_allocate(MEMORY_SIZE, type);
        if (type != DEVICE_LOCAL_TYPE)
            MUST(vkMapMemory(gpu.device, memory->handle, 0, VK_WHOLE_SIZE, 0, (void **)&memory->mapped));
    }
    for (uint32_t i = 0; i < BUFFER_COUNT; i++)
        replace_buffer(&buffers[i]);
    for (uint32_t i = 0; i < IMAGE_COUNT; i++)
        replace_image(&images[i]);
    for (uint32_t step = 0; step < STEP_COUNT; step++) {
        family = roll(12) ? family : !family;
        operations[roll(COUNT(operations))]();
        compare_findings(seed, step);
        forget_untransferred();
    }
    for (uint32_t i = 0; i < BUFFER_COUNT; i++)
        vkDestroyBuffer(gpu.device, buffers[i].handle, NULL);
    for (uint32_t i = 0; i < IMAGE_COUNT; i++)
        vkDestroyImage(gpu.device, images[i].handle, NULL);
}

static void the_findings_agree_with_the_model(void **state)
{
    probes_create();
    for (uint32_t seed = 1; seed <= SEED_COUNT; seed++)
        run_program(seed);
    for (enum cause cause = DEFINED; cause < CAUSE_COUNT; cause++)
        assert_true(seen_counts[cause] >= 10);
}

int main(void)
{
    const struct CMUnitTest tests[] = {ON_STRICT(the_findings_agree_with_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
