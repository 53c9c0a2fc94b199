/* The data of a cache is Vulkan's header, then the entries. The header's UUID names the build of Tuff and the SIMD
 * level, and each entry has a checksum, so foreign and damaged data is left out. It holds machine code: the checks
 * catch accidents, and are no defence against someone who can write the data. */
#include "api/pipeline_cache.h"

#include <stdlib.h>

#include "api/api.h"

#define BUCKET_COUNT 256

struct entry_header {
    XXH128_hash_t checksum; /* of the rest of the entry */
    XXH128_hash_t key;
    uint64_t binary_B;
};

struct entry {
    struct entry *next;
    struct entry_header header;
    uint8_t binary[];
};

struct pipeline_cache {
    struct object base;
    VkAllocationCallbacks allocator;
    pthread_mutex_t mutex;
    struct entry *buckets[BUCKET_COUNT];
};

DEFINE_HANDLE_CASTS(pipeline_cache, VkPipelineCache, PIPELINE_CACHE)

static size_t stored_size_B(const struct entry_header *header)
{
    return sizeof(*header) + header->binary_B;
}

static XXH128_hash_t checksum(const void *stored, size_t size_B)
{
    const size_t skipped_B = offsetof(struct entry_header, key);
    return XXH3_128bits((const uint8_t *)stored + skipped_B, size_B - skipped_B);
}

/* The link that points to the entry, or else the last of its bucket. Needs the mutex. */
static struct entry **find_link(struct pipeline_cache *cache, XXH128_hash_t key)
{
    struct entry **link = &cache->buckets[key.low64 % BUCKET_COUNT];
    while (*link && !XXH128_isEqual((*link)->header.key, key))
        link = &(*link)->next;
    return link;
}

static void add_entry(struct pipeline_cache *cache, XXH128_hash_t key, const void *binary, size_t binary_B)
{
    pthread_mutex_lock(&cache->mutex);
    struct entry **link = find_link(cache, key);
    if (!*link &&
        (*link = host_alloc(&cache->allocator, sizeof(**link) + binary_B, VK_SYSTEM_ALLOCATION_SCOPE_CACHE))) {
        struct entry_header *header = &(*link)->header;
        *header = (struct entry_header){.key = key, .binary_B = binary_B};
        memcpy((*link)->binary, binary, binary_B);
        header->checksum = checksum(header, stored_size_B(header));
    }
    pthread_mutex_unlock(&cache->mutex);
}

void pipeline_cache_add(VkPipelineCache handle, XXH128_hash_t key, const struct shader_binary *binary)
{
    add_entry(pipeline_cache_from_handle(handle), key, binary, sizeof(*binary) + binary->object_B);
}

struct shader_binary *pipeline_cache_find(VkPipelineCache handle, XXH128_hash_t key)
{
    struct pipeline_cache *cache = pipeline_cache_from_handle(handle);
    pthread_mutex_lock(&cache->mutex);
    const struct entry *entry = *find_link(cache, key);
    pthread_mutex_unlock(&cache->mutex);
    struct shader_binary *copy = entry ? malloc(entry->header.binary_B) : NULL;
    return copy ? memcpy(copy, entry->binary, entry->header.binary_B) : NULL;
}

static VkPipelineCacheHeaderVersionOne data_header(VkDevice device)
{
    const struct properties *properties = &device_from_handle(device)->description->properties;
    VkPipelineCacheHeaderVersionOne header = {sizeof(header), VK_PIPELINE_CACHE_HEADER_VERSION_ONE,
                                              properties->vendorID, properties->deviceID};
    memcpy(header.pipelineCacheUUID, properties->pipelineCacheUUID, VK_UUID_SIZE);
    return header;
}

/* Stops at the first entry that is damaged, since its size cannot be trusted to find the next. */
static void read_entries(struct pipeline_cache *cache, const uint8_t *data, size_t size_B)
{
    struct entry_header header;
    for (; size_B >= sizeof(header); data += stored_size_B(&header), size_B -= stored_size_B(&header)) {
        memcpy(&header, data, sizeof(header));
        if (header.binary_B > size_B - sizeof(header) ||
            !XXH128_isEqual(header.checksum, checksum(data, stored_size_B(&header))))
            return;
        add_entry(cache, header.key, data + sizeof(header), header.binary_B);
    }
}

VkResult tuff_CreatePipelineCache(VkDevice device, const VkPipelineCacheCreateInfo *pCreateInfo,
                                  const VkAllocationCallbacks *pAllocator, VkPipelineCache *pPipelineCache)
{
    struct pipeline_cache *cache = NEW_OBJECT(device, pAllocator, pipeline_cache, PIPELINE_CACHE, 0);
    if (!cache)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    cache->allocator = *device_allocator(device_from_handle(device), pAllocator);
    pthread_mutex_init(&cache->mutex, NULL);
    VkPipelineCacheHeaderVersionOne ours = data_header(device);
    const uint8_t *data = pCreateInfo->pInitialData;
    if (pCreateInfo->initialDataSize >= sizeof(ours) && memcmp(data, &ours, sizeof(ours)) == 0)
        read_entries(cache, data + sizeof(ours), pCreateInfo->initialDataSize - sizeof(ours));
    *pPipelineCache = pipeline_cache_handle(cache);
    return VK_SUCCESS;
}

void tuff_DestroyPipelineCache(VkDevice device, VkPipelineCache pipelineCache, const VkAllocationCallbacks *pAllocator)
{
    struct pipeline_cache *cache = pipeline_cache_from_handle(pipelineCache);
    if (!cache)
        return;
    for (size_t i = 0; i < BUCKET_COUNT; i++) {
        for (struct entry *entry = cache->buckets[i], *next; entry; entry = next) {
            next = entry->next;
            host_free(&cache->allocator, entry);
        }
    }
    pthread_mutex_destroy(&cache->mutex);
    device_free_object(device_from_handle(device), pAllocator, cache);
}

/* Counts the bytes where `data` is NULL. False where they do not fit. */
static bool append(uint8_t *data, size_t capacity_B, size_t *used_B, const void *bytes, size_t size_B)
{
    if (data && size_B > capacity_B - *used_B)
        return false;
    if (data)
        memcpy(data + *used_B, bytes, size_B);
    *used_B += size_B;
    return true;
}

VkResult tuff_GetPipelineCacheData(VkDevice device, VkPipelineCache pipelineCache, size_t *pDataSize, void *pData)
{
    struct pipeline_cache *cache = pipeline_cache_from_handle(pipelineCache);
    VkPipelineCacheHeaderVersionOne header = data_header(device);
    size_t used_B = 0, capacity_B = pData ? *pDataSize : 0;
    bool fits = append(pData, capacity_B, &used_B, &header, sizeof(header));
    pthread_mutex_lock(&cache->mutex);
    for (size_t i = 0; i < BUCKET_COUNT; i++)
        for (const struct entry *entry = cache->buckets[i]; entry && fits; entry = entry->next)
            fits = append(pData, capacity_B, &used_B, &entry->header, stored_size_B(&entry->header));
    pthread_mutex_unlock(&cache->mutex);
    *pDataSize = used_B;
    return fits ? VK_SUCCESS : VK_INCOMPLETE;
}

VkResult tuff_MergePipelineCaches(VkDevice device, VkPipelineCache dstCache, uint32_t srcCacheCount,
                                  const VkPipelineCache *pSrcCaches)
{
    for (uint32_t i = 0; i < srcCacheCount; i++) {
        struct pipeline_cache *source = pipeline_cache_from_handle(pSrcCaches[i]);
        for (size_t bucket = 0; bucket < BUCKET_COUNT; bucket++) {
            /* Entries never change or go, so only the links need the mutex, and two mutexes are never held at once. */
            for (struct entry **link = &source->buckets[bucket];;) {
                pthread_mutex_lock(&source->mutex);
                struct entry *entry = *link;
                pthread_mutex_unlock(&source->mutex);
                if (!entry)
                    break;
                add_entry(pipeline_cache_from_handle(dstCache), entry->header.key, entry->binary,
                          entry->header.binary_B);
                link = &entry->next;
            }
        }
    }
    return VK_SUCCESS;
}
