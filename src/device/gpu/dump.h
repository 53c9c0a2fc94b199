/* A dump of vulkaninfo as a whole: which of its GPUs to read, and whether all of that one is there. */
#pragma once

#include "device/gpu/read.h"

/* What the lines so far have announced. */
struct dump_progress {
    uint32_t heap_count, type_count;
    uint32_t missing_members; /* of the heaps, types and queue families that have begun */
    uint32_t missing_extensions, missing_formats;
    uint32_t core_minors; /* bit N for a VkPhysicalDeviceVulkan1N structure */
    bool has_extensions, is_in_empty_structure;
};

/* Ends the text after the chosen GPU, and returns where that begins. NULL, with the GPUs named in `reading`, unless
 * exactly one fits the choice. */
char *dump_choose_gpu(char *text, struct reading *reading);

bool dump_is_whole(const struct gpu_facts *facts, const struct dump_progress *progress, struct reading *reading);
