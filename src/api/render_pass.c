#include "api/render_pass.h"

#include "api/api.h"

/* An attachment reference of either version. */
struct reference {
    uint32_t attachment;
    VkImageLayout layouts[2];
};

static const struct reference no_reference = {VK_ATTACHMENT_UNUSED};

static struct reference first_reference(const VkAttachmentReference *given)
{
    return (struct reference){given->attachment, {given->layout, given->layout}};
}

static struct reference second_reference(const VkAttachmentReference2 *given)
{
    const VkAttachmentReferenceStencilLayout *own = FIND_IN_CHAIN(given, ATTACHMENT_REFERENCE_STENCIL_LAYOUT);
    return (struct reference){given->attachment, {given->layout, own ? own->stencilLayout : given->layout}};
}

static struct render_pass *new_render_pass(VkDevice device, const VkAllocationCallbacks *allocator,
                                           uint32_t attachment_count, uint32_t subpass_count)
{
    size_t subpass_B = sizeof(struct subpass) + attachment_count * sizeof(struct attachment_use);
    struct render_pass *pass =
        NEW_OBJECT(device, allocator, render_pass, RENDER_PASS,
                   subpass_count * subpass_B + attachment_count * sizeof(struct attachment_description));
    if (!pass)
        return NULL;
    pass->attachment_count = attachment_count;
    pass->subpass_count = subpass_count;
    pass->attachments = (struct attachment_description *)&pass->subpasses[subpass_count];
    for (uint32_t i = 0; i < subpass_count; i++) {
        pass->subpasses[i].uses =
            (struct attachment_use *)&pass->attachments[attachment_count] + (size_t)i * attachment_count;
        for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++)
            pass->subpasses[i].attachments[slot] = pass->subpasses[i].resolve_attachments[slot] = VK_ATTACHMENT_UNUSED;
    }
    return pass;
}

static void read_stencil_layouts(struct attachment_description *attachment,
                                 const VkAttachmentDescriptionStencilLayout *own)
{
    if (own) {
        attachment->ops[1].initial_layout = own->stencilInitialLayout;
        attachment->ops[1].final_layout = own->stencilFinalLayout;
    }
}

static void note_use(struct render_pass *pass, uint32_t subpass, struct reference reference)
{
    if (reference.attachment < pass->attachment_count)
        pass->subpasses[subpass].uses[reference.attachment] =
            (struct attachment_use){{reference.layouts[0], reference.layouts[1]}, true};
}

static void set_slot(struct render_pass *pass, uint32_t subpass, uint32_t slot, struct reference target,
                     struct reference resolve_target, VkResolveModeFlagBits mode)
{
    pass->subpasses[subpass].attachments[slot] = target.attachment;
    pass->subpasses[subpass].resolve_attachments[slot] = resolve_target.attachment;
    pass->subpasses[subpass].resolve_modes[slot] = mode;
    note_use(pass, subpass, target);
    note_use(pass, subpass, resolve_target);
}

static void set_color_slot(struct render_pass *pass, uint32_t subpass, uint32_t slot, struct reference target,
                           struct reference resolve_target)
{
    const struct format *format =
        target.attachment < pass->attachment_count ? format_get(pass->attachments[target.attachment].format) : NULL;
    if (format && slot < MAX_COLOR_ATTACHMENTS)
        set_slot(pass, subpass, slot, target, resolve_target, default_resolve_mode(format));
}

static void set_depth_stencil_slots(struct render_pass *pass, uint32_t subpass, struct reference target,
                                    const VkSubpassDescriptionDepthStencilResolve *resolve)
{
    bool resolves = resolve && resolve->pDepthStencilResolveAttachment;
    struct reference resolve_target =
        resolves ? second_reference(resolve->pDepthStencilResolveAttachment) : no_reference;
    set_slot(pass, subpass, DEPTH_SLOT, target, resolve_target, resolves ? resolve->depthResolveMode : 0);
    set_slot(pass, subpass, STENCIL_SLOT, target, resolve_target, resolves ? resolve->stencilResolveMode : 0);
}

static uint32_t views_using(const struct subpass *subpass, uint32_t attachment)
{
    return subpass->uses[attachment].is_used ? MAX(subpass->view_mask, 1) : 0;
}

static void place_loads_and_stores(struct render_pass *pass)
{
    for (uint32_t i = 0; i < pass->subpass_count; i++)
        pass->view_mask |= pass->subpasses[i].view_mask;
    for (uint32_t attachment = 0; attachment < pass->attachment_count; attachment++) {
        for (uint32_t i = 0, before = 0, after = 0; i < pass->subpass_count; i++) {
            const struct subpass *early = &pass->subpasses[i], *late = &pass->subpasses[pass->subpass_count - 1 - i];
            early->uses[attachment].loaded_views = views_using(early, attachment) & ~before;
            late->uses[attachment].stored_views = views_using(late, attachment) & ~after;
            before |= views_using(early, attachment);
            after |= views_using(late, attachment);
        }
    }
}

/* The two versions of the create-info have these members under the same names, in different structures. */
#define READ_RENDER_PASS(pass, info, read, find_resolve)                                                              \
    do {                                                                                                              \
        for (uint32_t i = 0; i < (info)->attachmentCount; i++) {                                                      \
            __typeof__((info)->pAttachments) given = &(info)->pAttachments[i];                                        \
            (pass)->attachments[i] = (struct attachment_description){                                                 \
                given->format,                                                                                        \
                {{given->loadOp, given->storeOp, given->initialLayout, given->finalLayout},                           \
                 {given->stencilLoadOp, given->stencilStoreOp, given->initialLayout, given->finalLayout}}};           \
        }                                                                                                             \
        for (uint32_t i = 0; i < (info)->subpassCount; i++) {                                                         \
            __typeof__((info)->pSubpasses) subpass = &(info)->pSubpasses[i];                                          \
            for (uint32_t k = 0; k < subpass->inputAttachmentCount; k++)                                              \
                note_use(pass, i, read(&subpass->pInputAttachments[k]));                                              \
            for (uint32_t k = 0; k < subpass->colorAttachmentCount; k++)                                              \
                set_color_slot(pass, i, k, read(&subpass->pColorAttachments[k]),                                      \
                               subpass->pResolveAttachments ? read(&subpass->pResolveAttachments[k]) : no_reference); \
            if (subpass->pDepthStencilAttachment)                                                                     \
                set_depth_stencil_slots(pass, i, read(subpass->pDepthStencilAttachment), find_resolve);               \
        }                                                                                                             \
    } while (0)

VkResult tuff_CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *pCreateInfo,
                               const VkAllocationCallbacks *pAllocator, VkRenderPass *pRenderPass)
{
    struct render_pass *pass =
        new_render_pass(device, pAllocator, pCreateInfo->attachmentCount, pCreateInfo->subpassCount);
    const VkRenderPassMultiviewCreateInfo *views = FIND_IN_CHAIN(pCreateInfo, RENDER_PASS_MULTIVIEW_CREATE_INFO);
    *pRenderPass = render_pass_handle(pass);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    READ_RENDER_PASS(pass, pCreateInfo, first_reference, NULL);
    for (uint32_t i = 0; views && i < MIN(views->subpassCount, pass->subpass_count); i++)
        pass->subpasses[i].view_mask = views->pViewMasks[i];
    place_loads_and_stores(pass);
    return VK_SUCCESS;
}

VkResult tuff_CreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2 *pCreateInfo,
                                const VkAllocationCallbacks *pAllocator, VkRenderPass *pRenderPass)
{
    struct render_pass *pass =
        new_render_pass(device, pAllocator, pCreateInfo->attachmentCount, pCreateInfo->subpassCount);
    *pRenderPass = render_pass_handle(pass);
    if (!pass)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    READ_RENDER_PASS(pass, pCreateInfo, second_reference,
                     FIND_IN_CHAIN(subpass, SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE));
    for (uint32_t i = 0; i < pass->attachment_count; i++)
        read_stencil_layouts(&pass->attachments[i],
                             FIND_IN_CHAIN(&pCreateInfo->pAttachments[i], ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT));
    for (uint32_t i = 0; i < pass->subpass_count; i++)
        pass->subpasses[i].view_mask = pCreateInfo->pSubpasses[i].viewMask;
    place_loads_and_stores(pass);
    return VK_SUCCESS;
}

DEFINE_PLAIN_DESTROY(RenderPass, renderPass)

void tuff_GetRenderAreaGranularity(VkDevice device, VkRenderPass renderPass, VkExtent2D *pGranularity)
{
    *pGranularity = (VkExtent2D){1, 1};
}

void tuff_GetRenderingAreaGranularity(VkDevice device, const VkRenderingAreaInfo *pRenderingAreaInfo,
                                      VkExtent2D *pGranularity)
{
    *pGranularity = (VkExtent2D){1, 1};
}

VkResult tuff_CreateFramebuffer(VkDevice device, const VkFramebufferCreateInfo *pCreateInfo,
                                const VkAllocationCallbacks *pAllocator, VkFramebuffer *pFramebuffer)
{
    uint32_t count = pCreateInfo->flags & VK_FRAMEBUFFER_CREATE_IMAGELESS_BIT ? 0 : pCreateInfo->attachmentCount;
    struct framebuffer *framebuffer =
        NEW_OBJECT(device, pAllocator, framebuffer, FRAMEBUFFER, count * sizeof(VkImageView));
    if (!framebuffer)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    framebuffer->layer_count = pCreateInfo->layers;
    for (uint32_t i = 0; i < count; i++)
        framebuffer->views[i] = pCreateInfo->pAttachments[i];
    *pFramebuffer = framebuffer_handle(framebuffer);
    return VK_SUCCESS;
}

DEFINE_PLAIN_DESTROY(Framebuffer, framebuffer)
