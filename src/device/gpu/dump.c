#include "device/gpu/dump.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_GPU_COUNT 64
#define FIRST_STRUCTURE "VkPhysicalDeviceProperties"

struct dumped_gpu {
    size_t offset_B;
    unsigned lines_above, number;
    char name[MAX_DEVICE_NAME_B];
};

struct dump {
    struct dumped_gpu gpus[MAX_GPU_COUNT];
    unsigned count;
};

bool is_vulkaninfo_gpu(const char *line)
{
    line = line_content(line);
    return starts_with(line, FIRST_STRUCTURE ":");
}

static void note_name(struct dumped_gpu *gpu, const char *line)
{
    char name[MAX_DEVICE_NAME_B];
    line += strlen("deviceName");
    line += strspn(line, BLANKS "=");
    snprintf(name, sizeof(name), "%.*s", (int)MIN(strcspn(line, "\n"), sizeof(name)), line);
    facts_copy_name(gpu->name, name);
}

/* A GPU keeps the number of its heading where that follows the one before, since an excerpt may begin with any. */
static bool list_gpus(struct dump *dump, const char *text, struct reading *reading)
{
    unsigned line_count = 0, number = 0;
    for (const char *line = text; line; line = next_line(line), line_count++) {
        const char *content = line_content(line);
        struct dumped_gpu *last = dump->count ? &dump->gpus[dump->count - 1] : NULL;
        if (starts_with(content, "GPU") && strspn(content + 3, "0123456789") - 1 < 2)
            number = (unsigned)strtoul(content + 3, NULL, 10);
        if (last && !*last->name && starts_with(content, "deviceName"))
            note_name(last, content);
        if (!is_vulkaninfo_gpu(line))
            continue;
        if (dump->count == MAX_GPU_COUNT)
            return refuse_file(reading, "the dump has more than %d GPUs", MAX_GPU_COUNT);
        dump->gpus[dump->count++] =
            (struct dumped_gpu){(size_t)(line - text), line_count, last ? MAX(number, last->number + 1) : number};
    }
    return true;
}

static void ask_for_choice(const struct dump *dump, unsigned fitting_count, struct reading *reading)
{
    char choices[1024] = "";
    for (unsigned i = 0; i < dump->count; i++) {
        size_t length = strlen(choices);
        snprintf(choices + length, sizeof(choices) - length, "%s'#%u' for %s", i ? ", " : "", dump->gpus[i].number,
                 dump->gpus[i].name);
    }
    if (reading->choice)
        refuse_file(reading, "'#%.80s' names %u of its GPUs; end the file's name with %s", reading->choice,
                    fitting_count, choices);
    else
        refuse_file(reading, "the dump has %u GPUs; end the file's name with %s", dump->count, choices);
}

char *dump_choose_gpu(char *text, struct reading *reading)
{
    struct dump dump = {0};
    if (!list_gpus(&dump, text, reading))
        return NULL;
    unsigned chosen = 0, fitting_count = 0;
    for (unsigned i = 0; i < dump.count; i++) {
        if (is_chosen(reading, dump.gpus[i].number, dump.gpus[i].name)) {
            chosen = i;
            fitting_count++;
        }
    }
    if (fitting_count != 1) {
        ask_for_choice(&dump, fitting_count, reading);
        return NULL;
    }
    if (chosen + 1 < dump.count)
        text[dump.gpus[chosen + 1].offset_B] = '\0';
    reading->line = dump.gpus[chosen].lines_above;
    remark(reading, REMARK_TAKEN, "source", "GPU%u in the text of vulkaninfo", dump.gpus[chosen].number);
    return text + dump.gpus[chosen].offset_B;
}

/* The structure of a version's properties comes long before that of its features, whose last member is given here. */
static bool has_core_features(const struct gpu_facts *facts, const struct dump_progress *progress)
{
    static const size_t last_members[] = {FEATURE_INDEX(inheritedQueries), FEATURE_INDEX(shaderDrawParameters),
                                          FEATURE_INDEX(subgroupBroadcastDynamicId), FEATURE_INDEX(maintenance4),
                                          FEATURE_INDEX(pushDescriptor)};
    for (size_t minor = 0; minor < ARRAY_LEN(last_members); minor++)
        if (((progress->core_minors | 1) >> minor & 1) && facts->features[last_members[minor]] == UNSTATED)
            return false;
    return !progress->is_in_empty_structure;
}

static const char *find_gap(const struct gpu_facts *facts, const struct dump_progress *progress)
{
    if (!facts->limits[find_limit("nonCoherentAtomSize")].stated ||
        !facts->limits[find_limit("maxImageDimension1D")].stated)
        return "limits";
    if (!progress->has_extensions || progress->missing_extensions)
        return "extensions";
    if (!facts->queues.family_count || (progress->missing_members && !facts->heap_count && !facts->type_count))
        return "queue families";
    if (!facts->type_count || !facts->heap_count || facts->type_count != progress->type_count ||
        facts->heap_count != progress->heap_count)
        return "heaps and memory types";
    if (progress->missing_members)
        return "heaps, memory types and queue families";
    if (!has_core_features(facts, progress))
        return "features";
    return progress->missing_formats ? "formats" : NULL;
}

bool dump_is_whole(const struct gpu_facts *facts, const struct dump_progress *progress, struct reading *reading)
{
    const char *gap = find_gap(facts, progress);
    reading->line = 0;
    return !gap || refuse_file(reading, "the dump is cut short: the GPU's %s are not all there; " DUMP_ADVICE, gap);
}
