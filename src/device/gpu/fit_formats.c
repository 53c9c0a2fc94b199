#include <stdlib.h>
#include <string.h>

#include "device/engine_support.h"
#include "device/gpu/fit.h"
#include "device/gpu/read.h"

#define FEATURE(name) VK_FORMAT_FEATURE_2_##name##_BIT
#define ANY_FEATURE UINT64_MAX
#define FEATURES_OF_1_0 (2 * FEATURE(SAMPLED_IMAGE_FILTER_LINEAR) - 1)
#define TRANSFERS (FEATURE(TRANSFER_SRC) | FEATURE(TRANSFER_DST))
#define WITHOUT_FORMAT (FEATURE(STORAGE_READ_WITHOUT_FORMAT) | FEATURE(STORAGE_WRITE_WITHOUT_FORMAT))
#define STORAGE (FEATURE(STORAGE_IMAGE) | FEATURE(STORAGE_IMAGE_ATOMIC) | WITHOUT_FORMAT)
#define STRUCTURE_VERTICES VK_FORMAT_FEATURE_2_ACCELERATION_STRUCTURE_VERTEX_BUFFER_BIT_KHR
#define TENSOR_ALIASING VK_FORMAT_FEATURE_2_TENSOR_IMAGE_ALIASING_BIT_ARM
#define FAMILY(first, last, feature)                                      \
    {                                                                     \
        VK_FORMAT_##first, VK_FORMAT_##last, FEATURE_INDEX(feature), true \
    }
#define OPTIONAL_FAMILY(first, last, feature)                              \
    {                                                                      \
        VK_FORMAT_##first, VK_FORMAT_##last, FEATURE_INDEX(feature), false \
    }

/* Formats that come with a feature. */
static const struct format_family {
    VkFormat first, last;
    size_t feature;
    bool is_promised; /* the feature says that each can be sampled */
} families[] = {
    FAMILY(BC1_RGB_UNORM_BLOCK, BC7_SRGB_BLOCK, textureCompressionBC),
    FAMILY(ETC2_R8G8B8_UNORM_BLOCK, EAC_R11G11_SNORM_BLOCK, textureCompressionETC2),
    FAMILY(ASTC_4x4_UNORM_BLOCK, ASTC_12x12_SRGB_BLOCK, textureCompressionASTC_LDR),
    FAMILY(ASTC_4x4_SFLOAT_BLOCK, ASTC_12x12_SFLOAT_BLOCK, textureCompressionASTC_HDR),
    FAMILY(A4R4G4B4_UNORM_PACK16, A4R4G4B4_UNORM_PACK16, formatA4R4G4B4),
    FAMILY(A4B4G4R4_UNORM_PACK16, A4B4G4R4_UNORM_PACK16, formatA4B4G4R4),
    OPTIONAL_FAMILY(G8B8G8R8_422_UNORM, G16_B16_R16_3PLANE_444_UNORM, samplerYcbcrConversion),
    OPTIONAL_FAMILY(G8_B8R8_2PLANE_444_UNORM, G16_B16R16_2PLANE_444_UNORM, ycbcr2plane444Formats),
    OPTIONAL_FAMILY(A1B5G5R5_UNORM_PACK16, A8_UNORM, maintenance5),
    OPTIONAL_FAMILY(R8_BOOL_ARM, R8_BOOL_ARM, tensors),
};

/* Bits that reports leave out, being too old or too narrow for them, and what such a bit comes with. */
static const struct {
    VkFormatFeatureFlags2 bits, with_any;
} implied_features[] = {
    {TRANSFERS | FEATURE(HOST_IMAGE_TRANSFER) | TENSOR_ALIASING, ANY_FEATURE},
    {WITHOUT_FORMAT, FEATURE(STORAGE_IMAGE) | FEATURE(STORAGE_TEXEL_BUFFER)},
    {FEATURE(SAMPLED_IMAGE_DEPTH_COMPARISON), FEATURE(SAMPLED_IMAGE)},
    {FEATURE(SAMPLED_IMAGE_FILTER_MINMAX), FEATURE(SAMPLED_IMAGE_FILTER_LINEAR)},
    {STRUCTURE_VERTICES, FEATURE(VERTEX_BUFFER)},
};

static const struct {
    uint32_t vendor_id;
    const char *name;
} relatives[] = {
    {VENDOR_NVIDIA, "nvidia"},   {VENDOR_AMD, "amd"},     {VENDOR_INTEL, "intel"}, {VENDOR_ARM, "mali"},
    {VENDOR_QUALCOMM, "adreno"}, {VENDOR_APPLE, "apple"}, {VENDOR_BROADCOM, "pi"},
};

struct fitting {
    const struct gpu_facts *facts;
    const struct device_description *relative; /* stands in where the file states no format; may be NULL */
    VkFormatFeatureFlags2 stated_bits, allowed_bits;
    uint32_t stated_count;
    bool lists_depth_formats;
};

static const struct format_family *family_of(const struct format *format)
{
    for (size_t i = 0; i < ARRAY_LEN(families); i++)
        if (format->id >= families[i].first && format->id <= families[i].last)
            return &families[i];
    return NULL;
}

static VkFormatFeatureFlags2 all_bits(struct format_features features)
{
    return features.linear | features.optimal | features.buffer | features.tensor;
}

static VkFormatFeatureFlags2 allowed_bits(const struct device_description *device)
{
    const struct features *features = &device->features;
    bool has_minmax = features->samplerFilterMinmax || device->extensions[EXTENSION_EXT_sampler_filter_minmax];
    return ~((features->hostImageCopy ? 0 : FEATURE(HOST_IMAGE_TRANSFER)) |
             (features->accelerationStructure ? 0 : STRUCTURE_VERTICES) | (features->tensors ? 0 : TENSOR_ALIASING) |
             (has_minmax ? 0 : FEATURE(SAMPLED_IMAGE_FILTER_MINMAX)));
}

static VkFormatFeatureFlags2 add_implied(const struct fitting *fitting, VkFormatFeatureFlags2 stated)
{
    VkFormatFeatureFlags2 features = stated;
    for (size_t i = 0; i < ARRAY_LEN(implied_features) && !fitting->facts->is_exhaustive; i++)
        if (stated & implied_features[i].with_any)
            features |= implied_features[i].bits & ~fitting->stated_bits;
    return features;
}

static struct format_features assume_format(const struct fitting *fitting, const struct device_description *device,
                                            size_t index)
{
    const struct format *format = &format_table[index];
    const struct format_family *family = family_of(format);
    bool is_listed = fitting->lists_depth_formats && format_is_depth_or_stencil(format);
    bool must_exist = is_listed || (family && family->is_promised);
    if (is_listed ? !fitting->facts->formats[index].has_memory
                  : family && !feature_get(&device->features, family->feature))
        return (struct format_features){0};
    struct format_features own = engine_format_features(format);
    if (!fitting->relative && !fitting->stated_count)
        return own;
    if (!fitting->relative || (must_exist && !fitting->relative->formats[index].optimal))
        return (struct format_features){.optimal = own.optimal & ~STORAGE, .tensor = own.tensor};
    /* The relative has lost the bits of features that it lacks, and this GPU may have those. */
    struct format_features features = fitting->relative->formats[index];
    return (struct format_features){add_implied(fitting, features.linear), add_implied(fitting, features.optimal),
                                    add_implied(fitting, features.buffer), own.tensor};
}

static struct format_features fit_format(const struct fitting *fitting, const struct device_description *device,
                                         size_t index, struct reading *reading)
{
    const struct stated_format *stated = &fitting->facts->formats[index];
    struct format_features own = engine_format_features(&format_table[index]), wanted = stated->features;
    if (stated->is_stated && !fitting->facts->is_exhaustive)
        wanted = (struct format_features){add_implied(fitting, wanted.linear), add_implied(fitting, wanted.optimal),
                                          add_implied(fitting, wanted.buffer), own.tensor};
    else if (!fitting->facts->is_exhaustive)
        wanted = assume_format(fitting, device, index);

    struct format_features fitted = {
        .linear = wanted.linear & own.linear & fitting->allowed_bits,
        .optimal = wanted.optimal & own.optimal & fitting->allowed_bits,
        .buffer = wanted.buffer & own.buffer & fitting->allowed_bits,
        .tensor = device->features.tensors ? wanted.tensor & own.tensor : 0,
    };

    VkFormatFeatureFlags2 lost = (stated->features.optimal & ~own.optimal) | (stated->features.buffer & ~own.buffer);
    if (lost & FEATURES_OF_1_0)
        remark(reading, REMARK_LACKED, "some uses of formats", "%s", format_plain_name(&format_table[index]).text);
    if (!stated->is_stated && fitting->stated_count && all_bits(fitted))
        remark(reading, REMARK_ASSUMED, "formats that the file leaves out, by the GPU's features", "%s",
               format_plain_name(&format_table[index]).text);
    return fitted;
}

static void withdraw_broken_promises(struct device_description *device, struct reading *reading)
{
    for (size_t i = 0; i < FORMAT_COUNT; i++) {
        const struct format_family *family = family_of(&format_table[i]);
        if (!family || !family->is_promised || !feature_get(&device->features, family->feature) ||
            (device->formats[i].optimal & FEATURE(SAMPLED_IMAGE)))
            continue;
        feature_set(&device->features, family->feature, false);
        remark(reading, REMARK_ASSUMED, "left out, since the GPU lacks what they need", "%s",
               feature_names[family->feature]);
    }
}

static const char *relative_name(uint32_t vendor_id)
{
    for (size_t i = 0; i < ARRAY_LEN(relatives); i++)
        if (relatives[i].vendor_id == vendor_id)
            return relatives[i].name;
    return NULL;
}

static void survey(struct fitting *fitting)
{
    for (const struct stated_format *format = fitting->facts->formats; format < fitting->facts->formats + FORMAT_COUNT;
         format++) {
        fitting->stated_count += format->is_stated && all_bits(format->features);
        fitting->stated_bits |= all_bits(format->features);
        fitting->lists_depth_formats |= format->has_memory;
    }
}

bool fit_formats(struct device_description *device, const struct gpu_facts *facts, struct reading *reading)
{
    struct fitting fitting = {.facts = facts, .allowed_bits = allowed_bits(device)};
    survey(&fitting);
    bool is_assumed = !fitting.stated_count && !facts->is_exhaustive;
    const char *name = is_assumed ? relative_name(facts->vendor_id) : NULL;
    struct device_description *relative = name ? malloc(sizeof(*relative)) : NULL;
    if (name && (!relative || !read_builtin(relative, name))) {
        free(relative);
        return refuse_file(reading, "out of memory");
    }
    fitting.relative = relative;
    for (size_t i = 0; name && i < FORMAT_COUNT; i++)
        fitting.stated_bits |= all_bits(relative->formats[i]);

    for (size_t i = 0; i < FORMAT_COUNT; i++)
        device->formats[i] = fit_format(&fitting, device, i, reading);
    free(relative);
    withdraw_broken_promises(device, reading);
    if (is_assumed)
        remark(
            reading, REMARK_ASSUMED, "formats",
            "those of the device '%s', as the GPU's features%s allow; 'vulkaninfo --show-formats' lists the real ones",
            name ? name : "plain", fitting.lists_depth_formats ? " and memory types" : "");
    else
        remark(reading, REMARK_TAKEN, "capabilities", "%u formats", fitting.stated_count);
    return true;
}
