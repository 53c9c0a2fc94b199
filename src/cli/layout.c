#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/short_names.h"
#include "base/text.h"
#include "check/rules.h"
#include "cli/cli.h"
#include "device/image_support.h"
#include "resource/image.h"

static const char help[] = "Usage: tuff layout --format FORMAT --extent W[xH[xD]] [OPTION...]\n"
                           "\n"
                           "Shows the size, the alignment and the subresources of an image on a device.\n"
                           "\n"
                           "  --format FORMAT      such as R8G8B8A8_UNORM\n"
                           "  --extent W[xH[xD]]   one, two or three numbers make a 1D, 2D or 3D image\n"
                           "  --levels N|full      mip levels (default: 1)\n"
                           "  --layers N           array layers (default: 1)\n"
                           "  --samples N          1, 2, 4 or 8 (default: 1)\n"
                           "  --tiling TILING      optimal or linear (default: optimal)\n"
                           "  --usage A,B...       such as sampled,transfer-dst (default: transfer-dst)\n"
                           "  --flags A,B...       such as cube-compatible or disjoint (default: none)\n"
                           "  --device NAME|FILE   see 'tuff devices' (default: " DEFAULT_DEVICE ")\n";

struct request {
    const char *device;
    bool wants_all_levels;
    VkImageCreateInfo info;
};

/* Reads a number from 1 on, and moves `*text` past it. */
static bool read_count(const char **text, uint32_t *count)
{
    char *end;
    unsigned long long value = isdigit((unsigned char)**text) ? strtoull(*text, &end, 10) : 0;
    if (value == 0 || value > UINT32_MAX)
        return false;
    *count = (uint32_t)value;
    *text = end;
    return true;
}

static bool parse_count(const char *option, uint32_t *count)
{
    const char *text = optarg;
    if (read_count(&text, count) && !*text)
        return true;
    log_line("%s is '%s', but must be a number from 1 to %u", option, optarg, UINT32_MAX);
    return false;
}

static bool parse_extent(VkImageCreateInfo *info)
{
    uint32_t sizes[3] = {1, 1, 1};
    const char *text = optarg;
    for (int i = 0; i < 3 && read_count(&text, &sizes[i]); i++, text++) {
        if (!*text) {
            info->extent = (VkExtent3D){sizes[0], sizes[1], sizes[2]};
            info->imageType = VK_IMAGE_TYPE_1D + i;
            return true;
        }
        if (tolower((unsigned char)*text) != 'x')
            break;
    }
    log_line("--extent is '%s', but must be like 640x480, with numbers from 1 to %u", optarg, UINT32_MAX);
    return false;
}

static bool parse_format(VkFormat *format)
{
    int64_t value = 0;
    if (!parse_short_name(&VkFormat_names, "VK_FORMAT_", optarg, &value) || value == VK_FORMAT_UNDEFINED) {
        log_line("unknown format '%s'; give a name such as R8G8B8A8_UNORM", optarg);
        return false;
    }
    *format = (VkFormat)value;
    return true;
}

static bool parse_flags(const char *option, const struct enum_table *table, const char *prefix, VkFlags *flags)
{
    *flags = 0;
    for (char *rest = optarg, *name; (name = strsep(&rest, ","));) {
        int64_t bit;
        if (!parse_short_name(table, prefix, name, &bit)) {
            log_line("%s has '%s', which is none of %s", option, name,
                     short_flags_text(table, prefix, ~flags_not_offered(table, UINT64_MAX)).text);
            return false;
        }
        *flags |= (VkFlags)bit;
    }
    return true;
}

static bool parse_option(struct request *request, int option)
{
    static const char *const tilings[] = {[VK_IMAGE_TILING_OPTIMAL] = "optimal", [VK_IMAGE_TILING_LINEAR] = "linear"};
    VkImageCreateInfo *info = &request->info;
    switch (option) {
    case 'd':
        request->device = optarg;
        return true;
    case 'f':
        return parse_format(&info->format);
    case 'e':
        return parse_extent(info);
    case 'm':
        request->wants_all_levels = strcmp(optarg, "full") == 0;
        return request->wants_all_levels || parse_count("--levels", &info->mipLevels);
    case 'l':
        return parse_count("--layers", &info->arrayLayers);
    case 's':
        return parse_count("--samples", &info->samples);
    case 't':
        info->tiling = option_choice("--tiling", tilings, ARRAY_LEN(tilings));
        return (int)info->tiling >= 0;
    case 'u':
        return parse_flags("--usage", &VkImageUsageFlagBits_names, "VK_IMAGE_USAGE_", &info->usage);
    case 'F':
        return parse_flags("--flags", &VkImageCreateFlagBits_names, "VK_IMAGE_CREATE_", &info->flags);
    default:
        return false;
    }
}

static void log_first_rule(const struct call *call, const struct finding *finding)
{
    bool *is_valid = call->listener_context;
    if (*is_valid)
        log_line("no such image: %s (%s)", finding->message, finding->id);
    *is_valid = false;
}

/* Judges the image by the driver's own rules, as a program would meet them with every feature enabled. */
static bool make_image(struct image *image, const struct device_description *description, const VkImageCreateInfo *info)
{
    struct device device = {
        .description = description, .group_size = description->group_size, .features = description->features};
    bool is_valid = true;
    check_image_create_info(
        &(struct call){.device = &device, .listener = log_first_rule, .listener_context = &is_valid}, info);
    if (!is_valid || image_init(image, description, info))
        return false;
    uint64_t max_B = image_max_size_B(description, info->flags);
    if (image->layout.size_B <= max_B)
        return true;
    log_line("no such image: it needs %s, but maxResourceSize is %s", size_text(image->layout.size_B).text,
             size_text(max_B).text);
    return false;
}

static void print_plane(const struct image_layout *layout, uint32_t plane)
{
    VkImageAspectFlags aspect = format_plane_aspect(layout->shape.format, plane);
    struct tiling tiling = image_level_layout(layout, plane, 0).surface.tiling;
    printf("\nplane %u: %s, %" PRIu64 " bytes%s, ", plane, layout->planes[plane].format->name,
           layout->planes[plane].size_B, layout->shape.is_disjoint ? " bound apart" : "");
    if (tiling_is_linear(&tiling))
        puts("in rows");
    else
        printf("in tiles of %ux%u blocks\n", 1u << tiling.width_log2, 1u << tiling.height_log2);

    printf("  %5s  %-16s %12s %12s %10s %12s %12s\n", "level", "extent", "offset", "size", "rowPitch", "arrayPitch",
           "depthPitch");
    for (uint32_t level = 0; level < layout->shape.level_count; level++) {
        VkExtent3D extent = image_level_extent_px(&layout->shape, plane, level);
        VkSubresourceLayout place = image_subresource_layout(layout, &(VkImageSubresource){aspect, level, 0});
        char extent_text[40];
        snprintf(extent_text, sizeof(extent_text), "%ux%ux%u", extent.width, extent.height, extent.depth);
        printf("  %5u  %-16s %12" PRIu64 " %12" PRIu64 " %10" PRIu64 " %12" PRIu64 " %12" PRIu64 "\n", level,
               extent_text, place.offset, place.size, place.rowPitch, place.arrayPitch, place.depthPitch);
    }
}

static void print_image(const struct image *image, const struct device_description *description)
{
    VkMemoryRequirements requirements = image_memory_requirements(image, description, 0);
    printf("device        %s\nsize          %" PRIu64 "\nalignment     %" PRIu64 "\nmemory types ", description->name,
           requirements.size, requirements.alignment);
    FOR_EACH_BIT (bit, requirements.memoryTypeBits)
        printf(" %u", log2_floor(bit));
    putchar('\n');
    for (uint32_t plane = 0; plane < image->layout.shape.format->plane_count; plane++)
        print_plane(&image->layout, plane);
}

int layout_command(int argc, char **argv)
{
    static const struct option options[] = {
        {"device", required_argument, NULL, 'd'},
        {"format", required_argument, NULL, 'f'},
        {"extent", required_argument, NULL, 'e'},
        {"levels", required_argument, NULL, 'm'},
        {"layers", required_argument, NULL, 'l'},
        {"samples", required_argument, NULL, 's'},
        {"tiling", required_argument, NULL, 't'},
        {"usage", required_argument, NULL, 'u'},
        {"flags", required_argument, NULL, 'F'},
        {"help", no_argument, NULL, OPTION_HELP},
        {0},
    };
    struct request request = {
        .device = DEFAULT_DEVICE,
        .info = {.mipLevels = 1, .arrayLayers = 1, .samples = 1, .usage = VK_IMAGE_USAGE_TRANSFER_DST_BIT},
    };
    for (int option; (option = next_option(argc, argv, options)) != OPTION_END;) {
        if (option == OPTION_HELP)
            return fputs(help, stdout) == EOF ? EXIT_OWN_ERROR : 0;
        if (!parse_option(&request, option))
            return EXIT_OWN_ERROR;
    }
    if (optind < argc) {
        log_line("'tuff layout' takes only options, not '%s'; see 'tuff layout --help'", argv[optind]);
        return EXIT_OWN_ERROR;
    }
    if (!request.info.format || !request.info.extent.width) {
        log_line("'tuff layout' needs --format and --extent; see 'tuff layout --help'");
        return EXIT_OWN_ERROR;
    }
    if (request.wants_all_levels)
        request.info.mipLevels = image_full_level_count(request.info.extent, request.info.flags);

    struct device_description description;
    struct image image;
    if (!description_load(&description, request.device) || !make_image(&image, &description, &request.info))
        return EXIT_OWN_ERROR;
    print_image(&image, &description);
    return 0;
}
