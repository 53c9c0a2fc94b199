#include "check/range.h"

#include "check/wording.h"

bool check_range(const struct call *call, const char *scope, struct range_ids ids, const struct object *object,
                 uint64_t total_B, uint64_t offset_B, uint64_t size_B)
{
    return RULE(offset_B < total_B, SCOPED_ID(scope, ids.offset),
                "the offset is %" PRIu64 ", but %s has %" PRIu64 " bytes", offset_B, object_text(object).text,
                total_B) &&
           RULE(size_B <= total_B - offset_B, SCOPED_ID(scope, ids.size),
                "%" PRIu64 " bytes at offset %" PRIu64 " leave %s, which has %" PRIu64, size_B, offset_B,
                object_text(object).text, total_B);
}
