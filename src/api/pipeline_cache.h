/* Pipeline caches: binaries by a hash of all that went into them. Thread-safe. */
#pragma once

#include <xxhash.h>

#include "shader/shader.h"

/* A malloc'ed copy, or NULL. */
struct shader_binary *pipeline_cache_find(VkPipelineCache handle, XXH128_hash_t key);
/* Keeps a copy where there is memory for one. */
void pipeline_cache_add(VkPipelineCache handle, XXH128_hash_t key, const struct shader_binary *binary);
