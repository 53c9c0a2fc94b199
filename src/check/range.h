/* The rules that every use of a range of bytes has. Ids are given without their start. */
#pragma once

#include "check/report.h"

struct range_ids {
    const char *offset, *size;
};

/* Whether a range lies inside a buffer or a memory of `total_B` bytes. The caller resolves VK_WHOLE_SIZE. */
bool check_range(const struct call *call, const char *scope, struct range_ids ids, const struct object *object,
                 uint64_t total_B, uint64_t offset_B, uint64_t size_B);
