/* The rules of the buffers that draws fetch from. The commands are recorded, and never submitted. */
#include "drawing/scene.h"

#define BUFFER_B 64

struct buffer_case {
    VkBufferUsageFlags usage;
    VkDeviceSize offset;
    bool is_unbound;
};

struct draw_case {
    const char *command;
    struct buffer_case buffer, count;
    VkDeviceSize size;
    VkIndexType type;
    uint32_t draw_count, stride;
};

static struct scene scene;

static int open_with_scene(void **state)
{
    open_strict(state);
    scene = small_scene(true);
    return 0;
}

static VkBuffer buffer_of(const struct buffer_case *c)
{
    return rule_buffer(&(VkBufferCreateInfo){STYPE(BUFFER_CREATE_INFO), .size = BUFFER_B, .usage = c->usage},
                       !c->is_unbound);
}

static void record(VkCommandBuffer commands, const struct draw_case *c, VkBuffer buffer, VkBuffer count)
{
    VkDeviceSize offset = c->buffer.offset;
#define WHERE_NAMED(function, ...)          \
    if (strcmp(c->command, #function) == 0) \
    function(commands, __VA_ARGS__)
    WHERE_NAMED(vkCmdBindVertexBuffers, 0, 1, &buffer, &offset);
    WHERE_NAMED(vkCmdBindVertexBuffers2, 0, 1, &buffer, &offset, &c->size, NULL);
    WHERE_NAMED(vkCmdBindIndexBuffer, buffer, offset, c->type);
    WHERE_NAMED(vkCmdBindIndexBuffer2, buffer, offset, c->size, c->type);
    WHERE_NAMED(vkCmdDrawIndirect, buffer, offset, c->draw_count, c->stride);
    WHERE_NAMED(vkCmdDrawIndexedIndirect, buffer, offset, c->draw_count, c->stride);
    WHERE_NAMED(vkCmdDrawIndirectCount, buffer, offset, count, c->count.offset, c->draw_count, c->stride);
    WHERE_NAMED(vkCmdDrawIndexedIndirectCount, buffer, offset, count, c->count.offset, c->draw_count, c->stride);
}

static void try_command(const struct draw_case *c, const char *id, bool is_broken, int line)
{
    VkBuffer buffer = buffer_of(&c->buffer), count = buffer_of(&c->count), other = whole_quad(&scene).handle;
    VkCommandBuffer commands = scene_begin(&scene);
    bind_vertices(commands, other);
    vkCmdBindIndexBuffer(commands, other, 0, VK_INDEX_TYPE_UINT16);
    record(commands, c, buffer, count);
    vkFreeCommandBuffers(gpu.device, gpu.pools[0], 1, &commands);
    expect_scoped_rule(c->command, id, 0, is_broken, line);
}

static struct draw_case plain_case(const char *command, VkBufferUsageFlags usage)
{
    return (struct draw_case){command, {usage}, {BUFFER_USAGE(INDIRECT_BUFFER)}, VK_WHOLE_SIZE, VK_INDEX_TYPE_UINT16,
                              1,       20};
}

#define RULE(id, twin, bug) CHECK_RULE(try_command, plain, id, twin, bug)
#define NEEDS_USAGE_AND_MEMORY(member, usage_id, memory_id)           \
    RULE(usage_id, 0, i.member.usage = BUFFER_USAGE(STORAGE_BUFFER)); \
    RULE(memory_id, 0, i.member.is_unbound = true)

static void vertex_buffer_rules(void **state)
{
    struct draw_case plain = plain_case("vkCmdBindVertexBuffers", BUFFER_USAGE(VERTEX_BUFFER));
    NEEDS_USAGE_AND_MEMORY(buffer, "pBuffers-00627", "pBuffers-00628");
    RULE("pOffsets-00626", i.buffer.offset = BUFFER_B - 1, i.buffer.offset++);

    plain.command = "vkCmdBindVertexBuffers2";
    NEEDS_USAGE_AND_MEMORY(buffer, "pBuffers-03359", "pBuffers-03360");
    RULE("pOffsets-03357", i.buffer.offset = BUFFER_B - 1, i.buffer.offset++);
    RULE("pSizes-03358", (i.buffer.offset = 4, i.size = BUFFER_B - 4), i.size++);
    RULE("pSizes-03358", (i.buffer.offset = 4, i.size = VK_WHOLE_SIZE), i.size--);
}

static void index_buffer_rules(void **state)
{
    static const char *const names[] = {"vkCmdBindIndexBuffer", "vkCmdBindIndexBuffer2"};
    struct draw_case plain;
    for (size_t form = 0; form < COUNT(names); form++) {
        plain = plain_case(names[form], BUFFER_USAGE(INDEX_BUFFER));
        NEEDS_USAGE_AND_MEMORY(buffer, "buffer-08784", "buffer-08785");
        RULE("offset-08782", i.buffer.offset = BUFFER_B - 2, i.buffer.offset = BUFFER_B);
        RULE("offset-08783", i.buffer.offset = 2, i.type = VK_INDEX_TYPE_UINT32);
        RULE("offset-08783", (i.buffer.offset = 1, i.type = VK_INDEX_TYPE_UINT8), i.type = VK_INDEX_TYPE_UINT16);
    }
    RULE("size-08767", i.size = 6, i.type = VK_INDEX_TYPE_UINT32);
    RULE("size-08768", i.size = BUFFER_B, i.buffer.offset = 2);
}

static void indirect_buffer_rules(void **state)
{
    static const struct {
        const char *name, *one_id, *several_id;
        uint32_t size_B;
    } forms[] = {
        {"vkCmdDrawIndirect", "drawCount-00487", "drawCount-00488", 16},
        {"vkCmdDrawIndexedIndirect", "drawCount-00539", "drawCount-00540", 20},
        {"vkCmdDrawIndirectCount", "maxDrawCount-03111", "maxDrawCount-03111", 16},
        {"vkCmdDrawIndexedIndirectCount", "maxDrawCount-03143", "maxDrawCount-03143", 20},
    };
    for (size_t form = 0; form < COUNT(forms); form++) {
        struct draw_case plain = plain_case(forms[form].name, BUFFER_USAGE(INDIRECT_BUFFER));
        uint32_t last_B = BUFFER_B - forms[form].size_B;
        NEEDS_USAGE_AND_MEMORY(buffer, "buffer-02709", "buffer-02708");
        RULE("offset-02710", i.buffer.offset = 4, i.buffer.offset = 2);
        RULE(forms[form].one_id, i.buffer.offset = last_B, i.buffer.offset += 4);
        RULE(forms[form].one_id, (i.buffer.offset = BUFFER_B, i.draw_count = 0), i.draw_count++);
        RULE(forms[form].several_id, (i.draw_count = 2, i.stride = last_B), i.stride += 4);
    }
}

static void count_buffer_rules(void **state)
{
    static const char *const names[] = {"vkCmdDrawIndirectCount", "vkCmdDrawIndexedIndirectCount"};
    for (size_t form = 0; form < COUNT(names); form++) {
        struct draw_case plain = plain_case(names[form], BUFFER_USAGE(INDIRECT_BUFFER));
        NEEDS_USAGE_AND_MEMORY(count, "countBuffer-02715", "countBuffer-02714");
        RULE("countBufferOffset-02716", i.count.offset = 4, i.count.offset = 2);
        RULE("countBufferOffset-04129", i.count.offset = BUFFER_B - 4, i.count.offset = BUFFER_B);
    }
}

#define WITH_SCENE(test) cmocka_unit_test_setup_teardown(test, open_with_scene, close_without_findings)

int main(void)
{
    const struct CMUnitTest tests[] = {WITH_SCENE(vertex_buffer_rules), WITH_SCENE(index_buffer_rules),
                                       WITH_SCENE(indirect_buffer_rules), WITH_SCENE(count_buffer_rules)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
