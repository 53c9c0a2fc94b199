/* The sizes of built acceleration structures and micromaps, in query pools and for the host. */
#include "api/deferred_operation.h"
#include "api/query.h"
#include "exec/replay.h"
#include "exec/scheduler.h"

#define QUERY(name) VK_QUERY_TYPE_##name

static const struct {
    VkQueryType query;
    VkObjectType subject;
    const char *stride_id;
} properties[] = {
    {QUERY(ACCELERATION_STRUCTURE_COMPACTED_SIZE_KHR), VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, "queryType-03448"},
    {QUERY(ACCELERATION_STRUCTURE_SERIALIZATION_SIZE_KHR), VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR,
     "queryType-03450"},
    {QUERY(ACCELERATION_STRUCTURE_SIZE_KHR), VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR, "queryType-06731"},
    {QUERY(ACCELERATION_STRUCTURE_SERIALIZATION_BOTTOM_LEVEL_POINTERS_KHR), VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR,
     "queryType-06733"},
    {QUERY(MICROMAP_COMPACTED_SIZE_EXT), VK_OBJECT_TYPE_MICROMAP_EXT, "queryType-10071"},
    {QUERY(MICROMAP_SERIALIZATION_SIZE_EXT), VK_OBJECT_TYPE_MICROMAP_EXT, "queryType-10071"},
};

/* The rules that structures and micromaps have under different ids. Of a pair, the second is for the host. */
struct query_rules {
    VkObjectType subject;
    const char *list, *handle_id, *type_id, *memory_ids[2];
    const char *pool_type_id, *pool_size_id, *available_id, *data_size_id;
};

static const struct query_rules of_structures = {VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR,
                                                 "pAccelerationStructures",
                                                 "pAccelerationStructures-parameter",
                                                 "queryType-06742",
                                                 {"buffer-03736", "buffer-03733"},
                                                 "queryPool-02493",
                                                 "query-04880",
                                                 "queryPool-02494",
                                                 "dataSize-03452"};
static const struct query_rules of_micromaps = {VK_OBJECT_TYPE_MICROMAP_EXT,
                                                "pMicromaps",
                                                "pMicromaps-parameter",
                                                "queryType-07503",
                                                {"buffer-07527", "buffer-07577"},
                                                "queryPool-07525",
                                                "query-07528",
                                                "None-12417",
                                                "dataSize-07576"};

struct question {
    const struct query_rules *rules;
    uint32_t count;
    const void *const *handles;
    VkQueryType type;
};

/* NULL where the subject has no such property. */
static const char *stride_id_of(const struct question *question)
{
    for (size_t i = 0; i < ARRAY_LEN(properties); i++)
        if (properties[i].query == question->type && properties[i].subject == question->rules->subject)
            return properties[i].stride_id;
    return NULL;
}

static bool check_subject(const struct call *call, const struct question *question, uint32_t index)
{
    const struct query_rules *rules = question->rules;
    const void *handle = question->handles ? question->handles[index] : NULL;
    return RULE(stride_id_of(question), COMMAND_ID(rules->type_id), "queryType is %d, which is none of its properties",
                question->type) &&
           check_structure_handle(call, handle, rules->subject, rules->list, COMMAND_ID(rules->handle_id)) &&
           check_structure_memory(call, handle, COMMAND_ID(rules->memory_ids[call_is_on_host(call)]));
}

struct recorded_query {
    struct accel_command command; /* without a subject where the call was refused */
    struct query *query;
    const char *available_id;
};

/* Even a refused query becomes available, so that no wait for it hangs. */
static void replay_query(struct replay *replay, const void *arguments)
{
    const struct recorded_query *recorded = arguments;
    struct accel_command command = recorded->command;
    const struct call running = running_call(replay->device, replay->tracker, command.name), *call = &running;
    uint64_t answer = 0;
    command.answer = &answer;
    RULE(!replay->tracker ||
             !sync_read(device_sync(replay->device), &recorded->query->is_available, &(struct clock){0}),
         COMMAND_ID(recorded->available_id), "a query has not been reset since it was last written");
    rasterizer_flush(replay->rasterizer);
    if (command.src.object)
        accel_execute(replay->device, replay->tracker, &command);
    recorded->query->value = answer;
    replay_signal(replay, (struct sync_point){&recorded->query->is_available, 1});
}

static void record_queries(const struct destination *to, const struct question *question, struct query_pool *pool,
                           uint32_t first)
{
    const struct call *call = &to->call;
    const struct query_rules *rules = question->rules;
    if (call_is_checked(call)) {
        RULE(pool->type == question->type, COMMAND_ID(rules->pool_type_id),
             "queryType is %d, but the pool was created with %d", question->type, pool->type);
        RULE((uint64_t)first + question->count <= pool->count, COMMAND_ID(rules->pool_size_id),
             "%u queries from %u on leave the pool, which has %u", question->count, first, pool->count);
    }
    for (uint32_t i = 0; i < question->count && (uint64_t)first + i < pool->count; i++) {
        bool is_safe = !call_is_checked(call) || check_subject(call, question, i);
        struct recorded_query recorded = {
            {call->command, run_query, object_ref(is_safe ? question->handles[i] : NULL), .query = question->type},
            &pool->queries[first + i],
            rules->available_id};
        RECORD(to->commands, replay_query, &recorded);
    }
}

static VkResult answer_host(const struct call *call, const struct question *question, size_t data_B, uint8_t *data,
                            size_t stride_B)
{
    if (call_is_checked(call) && stride_id_of(question))
        check_aligned(call, "stride", stride_B, sizeof(VkDeviceSize), COMMAND_ID(stride_id_of(question)));
    if (call_is_checked(call))
        RULE(size_mul(question->count, stride_B) <= data_B, COMMAND_ID(question->rules->data_size_id),
             "dataSize is %zu, but %u answers lie %zu bytes apart", data_B, question->count, stride_B);
    for (uint32_t i = 0; i < question->count; i++) {
        uint64_t answer = 0;
        if (size_add(size_mul(i, stride_B), sizeof(answer)) > data_B ||
            (call_is_checked(call) && !check_subject(call, question, i)))
            return VK_ERROR_VALIDATION_FAILED;
        struct destination to = to_host(device_handle(call->device), VK_NULL_HANDLE, call->command);
        VkResult result = destination_send(
            &to, (struct accel_command){
                     .run = run_query, object_ref(question->handles[i]), .query = question->type, &answer});
        memcpy(data + i * stride_B, &answer, sizeof(answer));
        if (result != VK_SUCCESS)
            return result;
    }
    return VK_SUCCESS;
}

void tuff_CmdWriteAccelerationStructuresPropertiesKHR(VkCommandBuffer commandBuffer,
                                                      uint32_t accelerationStructureCount,
                                                      const VkAccelerationStructureKHR *pAccelerationStructures,
                                                      VkQueryType queryType, VkQueryPool queryPool, uint32_t firstQuery)
{
    struct destination to = to_commands(commandBuffer, "vkCmdWriteAccelerationStructuresPropertiesKHR");
    struct question question = {&of_structures, accelerationStructureCount,
                                (const void *const *)pAccelerationStructures, queryType};
    const struct call *call = &to.call;
    if (call_is_checked(call))
        FEATURE_RULE(accelerationStructure, "accelerationStructure-08924");
    record_queries(&to, &question, query_pool_from_handle(queryPool), firstQuery);
}

void tuff_CmdWriteMicromapsPropertiesEXT(VkCommandBuffer commandBuffer, uint32_t micromapCount,
                                         const VkMicromapEXT *pMicromaps, VkQueryType queryType, VkQueryPool queryPool,
                                         uint32_t firstQuery)
{
    struct destination to = to_commands(commandBuffer, "vkCmdWriteMicromapsPropertiesEXT");
    struct question question = {&of_micromaps, micromapCount, (const void *const *)pMicromaps, queryType};
    record_queries(&to, &question, query_pool_from_handle(queryPool), firstQuery);
}

VkResult tuff_WriteAccelerationStructuresPropertiesKHR(VkDevice device, uint32_t accelerationStructureCount,
                                                       const VkAccelerationStructureKHR *pAccelerationStructures,
                                                       VkQueryType queryType, size_t dataSize, void *pData,
                                                       size_t stride)
{
    const struct call *call = CALL(device, "vkWriteAccelerationStructuresPropertiesKHR");
    struct question question = {&of_structures, accelerationStructureCount,
                                (const void *const *)pAccelerationStructures, queryType};
    if (call_is_checked(call))
        FEATURE_RULE(accelerationStructureHostCommands, "accelerationStructureHostCommands-03585");
    return answer_host(call, &question, dataSize, pData, stride);
}

VkResult tuff_WriteMicromapsPropertiesEXT(VkDevice device, uint32_t micromapCount, const VkMicromapEXT *pMicromaps,
                                          VkQueryType queryType, size_t dataSize, void *pData, size_t stride)
{
    const struct call *call = CALL(device, "vkWriteMicromapsPropertiesEXT");
    struct question question = {&of_micromaps, micromapCount, (const void *const *)pMicromaps, queryType};
    if (call_is_checked(call))
        FEATURE_RULE(micromapHostCommands, "micromapHostCommands-07578");
    return answer_host(call, &question, dataSize, pData, stride);
}
