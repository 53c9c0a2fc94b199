/* Timestamp and occlusion queries. */
#include "api/query.h"

#include "api/api.h"
#include "api/recording.h"
#include "exec/replay.h"
#include "exec/scheduler.h"
#include "transfer/tracked.h"

struct query_range {
    struct query_pool *pool;
    uint32_t first, count;
    uint32_t timestamp_bits; /* of the queue family */
};

struct query_copy {
    struct query_range range;
    struct use buffer;
    uint8_t *dst;
    uint64_t stride_B;
    VkQueryResultFlags flags;
};

VkResult tuff_CreateQueryPool(VkDevice device, const VkQueryPoolCreateInfo *pCreateInfo,
                              const VkAllocationCallbacks *pAllocator, VkQueryPool *pQueryPool)
{
    struct query_pool *pool =
        NEW_OBJECT(device, pAllocator, query_pool, QUERY_POOL, pCreateInfo->queryCount * sizeof(struct query));
    if (pool) {
        pool->type = pCreateInfo->queryType;
        pool->count = pCreateInfo->queryCount;
    }
    *pQueryPool = query_pool_handle(pool);
    return created(pool);
}

DEFINE_PLAIN_DESTROY(QueryPool, queryPool)

static void reset_queries(struct device *device, const struct query_range *range)
{
    for (uint32_t i = 0; i < range->count; i++)
        sync_write(device_sync(device), &range->pool->queries[range->first + i].is_available, 0);
}

/* `tracker` is NULL for the host too. */
static void write_number(struct device *device, struct tracker *tracker, const struct query_copy *copy, uint8_t *out,
                         uint64_t value)
{
    /* The low half comes first. */
    struct byte_copy bytes = {{out, copy->flags & VK_QUERY_RESULT_64_BIT ? 8 : 4}, (const uint8_t *)&value};
    tracked_copy_bytes(device, tracker, &bytes, &(struct transfer_uses){copy->buffer});
}

/* `replay` is NULL for the host. */
static VkResult copy_results(struct device *device, struct replay *replay, const struct query_copy *copy)
{
    struct tracker *tracker = replay ? replay->tracker : NULL;
    struct clock unused = {0}, *knows = replay ? &unused : NULL;
    size_t number_B = copy->flags & VK_QUERY_RESULT_64_BIT ? 8 : 4;
    VkResult result = VK_SUCCESS;
    for (uint32_t i = 0; i < copy->range.count; i++) {
        struct query *query = &copy->range.pool->queries[copy->range.first + i];
        uint8_t *out = copy->dst + i * copy->stride_B;
        if ((copy->flags & VK_QUERY_RESULT_WAIT_BIT) && replay)
            replay_wait_unseen(replay, (struct sync_point){&query->is_available, 1});
        else if (copy->flags & VK_QUERY_RESULT_WAIT_BIT)
            sync_wait_for_point(device_sync(device), (struct sync_point){&query->is_available, 1}, knows);
        bool is_available = sync_read(device_sync(device), &query->is_available, knows);
        if (is_available || (copy->flags & VK_QUERY_RESULT_PARTIAL_BIT))
            write_number(device, tracker, copy, out, is_available ? query->value : 0);
        if (copy->flags & VK_QUERY_RESULT_WITH_AVAILABILITY_BIT)
            write_number(device, tracker, copy, out + number_B, is_available);
        if (!is_available)
            result = VK_NOT_READY;
    }
    return result;
}

void tuff_ResetQueryPool(VkDevice device, VkQueryPool queryPool, uint32_t firstQuery, uint32_t queryCount)
{
    reset_queries(device_from_handle(device),
                  &(struct query_range){query_pool_from_handle(queryPool), firstQuery, queryCount});
}

VkResult tuff_GetQueryPoolResults(VkDevice device, VkQueryPool queryPool, uint32_t firstQuery, uint32_t queryCount,
                                  size_t dataSize, void *pData, VkDeviceSize stride, VkQueryResultFlags flags)
{
    struct query_copy copy = {
        {query_pool_from_handle(queryPool), firstQuery, queryCount}, .dst = pData, .stride_B = stride, .flags = flags};
    return result_unless_lost(device_from_handle(device), copy_results(device_from_handle(device), NULL, &copy));
}

static void replay_reset(struct replay *replay, const void *arguments)
{
    reset_queries(replay->device, arguments);
}

static void replay_copy(struct replay *replay, const void *arguments)
{
    copy_results(replay->device, replay, arguments);
}

static void replay_begin(struct replay *replay, const void *arguments)
{
    const struct query_range *range = arguments;
    replay->graphics.samples_passed = &range->pool->queries[range->first].value;
    *replay->graphics.samples_passed = 0;
}

static uint64_t timestamp(const struct device *device, uint32_t valid_bits)
{
    uint64_t ticks = (uint64_t)((long double)now_ns() / device->description->properties.limits.timestampPeriod);
    return valid_bits < 64 ? ticks & ((UINT64_C(1) << valid_bits) - 1) : ticks;
}

/* With multiview a query takes an entry for each view. The first has the whole result. */
static void replay_end(struct replay *replay, const void *arguments)
{
    const struct query_range *range = arguments;
    struct query *queries = &range->pool->queries[range->first];
    uint32_t view_count = replay->rendering ? __builtin_popcount(replay->rendering->view_mask) : 0;
    rasterizer_flush(replay->rasterizer);
    if (range->pool->type == VK_QUERY_TYPE_TIMESTAMP)
        queries[0].value = timestamp(replay->device, range->timestamp_bits);
    else
        replay->graphics.samples_passed = NULL;
    for (uint32_t i = 0; i < MAX(view_count, 1) && range->first + i < range->pool->count; i++) {
        if (i)
            queries[i].value = 0;
        replay_signal(replay, (struct sync_point){&queries[i].is_available, 1});
    }
}

void tuff_CmdResetQueryPool(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t firstQuery,
                            uint32_t queryCount)
{
    struct query_range range = {query_pool_from_handle(queryPool), firstQuery, queryCount};
    RECORD(command_buffer_from_handle(commandBuffer), replay_reset, &range);
}

static void record_query(VkCommandBuffer handle, command_function *function, VkQueryPool pool, uint32_t query)
{
    struct command_buffer *commands = command_buffer_from_handle(handle);
    struct query_range range = {query_pool_from_handle(pool), query, 1, commands->family->timestampValidBits};
    RECORD(commands, function, &range);
}

/* The query is recorded all the same, since the program may wait for its result. */
static void check_query(struct recording recording, const char *id)
{
    if (recording_checks(&recording, NULL, NULL))
        check_unprotected_command(&recording.transfer, id);
}

void tuff_CmdBeginQuery(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t query, VkQueryControlFlags flags)
{
    check_query(RECORDING(commandBuffer, "BeginQuery", ""), "commandBuffer-01885");
    record_query(commandBuffer, replay_begin, queryPool, query);
}

void tuff_CmdEndQuery(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t query)
{
    check_query(RECORDING(commandBuffer, "EndQuery", ""), "commandBuffer-01886");
    record_query(commandBuffer, replay_end, queryPool, query);
}

void tuff_CmdWriteTimestamp(VkCommandBuffer commandBuffer, VkPipelineStageFlagBits pipelineStage, VkQueryPool queryPool,
                            uint32_t query)
{
    record_query(commandBuffer, replay_end, queryPool, query);
}

void tuff_CmdWriteTimestamp2(VkCommandBuffer commandBuffer, VkPipelineStageFlags2 stage, VkQueryPool queryPool,
                             uint32_t query)
{
    record_query(commandBuffer, replay_end, queryPool, query);
}

void tuff_CmdCopyQueryPoolResults(VkCommandBuffer commandBuffer, VkQueryPool queryPool, uint32_t firstQuery,
                                  uint32_t queryCount, VkBuffer dstBuffer, VkDeviceSize dstOffset, VkDeviceSize stride,
                                  VkQueryResultFlags flags)
{
    struct query_copy copy = {{query_pool_from_handle(queryPool), firstQuery, queryCount},
                              use_of(dstBuffer, ANY_LAYOUT),
                              buffer_from_handle(dstBuffer)->binding.data + dstOffset,
                              stride,
                              flags};
    RECORD(begin_call(commandBuffer, "vkCmdCopyQueryPoolResults"), replay_copy, &copy);
}
