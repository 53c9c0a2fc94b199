#include "api/render_pass.h"

#include "api/api.h"

static struct render_pass *new_render_pass(VkDevice device, const VkAllocationCallbacks *allocator,
                                           uint32_t attachment_count, uint32_t subpass_count)
{
    struct render_pass *pass =
        NEW_OBJECT(device, allocator, render_pass, RENDER_PASS,
                   subpass_count * sizeof(struct subpass) + attachment_count * sizeof(struct attachment_description));
    if (!pass)
        return NULL;
    pass->attachment_count = attachment_count;
    pass->attachments = (struct attachment_description *)&pass->subpasses[subpass_count];
    for (uint32_t i = 0; i < subpass_count; i++)
        for (uint32_t slot = 0; slot < ATTACHMENT_SLOT_COUNT; slot++)
            pass->subpasses[i].attachments[slot] = pass->subpasses[i].resolve_attachments[slot] = VK_ATTACHMENT_UNUSED;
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

static void note_use(struct render_pass *pass, uint32_t subpass, uint32_t attachment)
{
    if (attachment >= pass->attachment_count)
        return;
    pass->attachments[attachment].first_subpass = MIN(pass->attachments[attachment].first_subpass, subpass);
    pass->attachments[attachment].last_subpass = subpass;
}

static void set_slot(struct render_pass *pass, uint32_t subpass, uint32_t slot, uint32_t attachment,
                     uint32_t resolve_attachment, VkResolveModeFlagBits mode)
{
    pass->subpasses[subpass].attachments[slot] = attachment;
    pass->subpasses[subpass].resolve_attachments[slot] = resolve_attachment;
    pass->subpasses[subpass].resolve_modes[slot] = mode;
    note_use(pass, subpass, attachment);
    note_use(pass, subpass, resolve_attachment);
}

static void set_color_slot(struct render_pass *pass, uint32_t subpass, uint32_t slot, uint32_t attachment,
                           uint32_t resolve_attachment)
{
    const struct format *format =
        attachment < pass->attachment_count ? format_get(pass->attachments[attachment].format) : NULL;
    if (format && slot < MAX_COLOR_ATTACHMENTS)
        set_slot(pass, subpass, slot, attachment, resolve_attachment, default_resolve_mode(format));
}

static void set_depth_stencil_slots(struct render_pass *pass, uint32_t subpass, uint32_t attachment,
                                    const VkSubpassDescriptionDepthStencilResolve *resolve)
{
    bool resolves = resolve && resolve->pDepthStencilResolveAttachment;
    uint32_t target = resolves ? resolve->pDepthStencilResolveAttachment->attachment : VK_ATTACHMENT_UNUSED;
    set_slot(pass, subpass, DEPTH_SLOT, attachment, target, resolves ? resolve->depthResolveMode : 0);
    set_slot(pass, subpass, STENCIL_SLOT, attachment, target, resolves ? resolve->stencilResolveMode : 0);
}

/* The two versions of the create-info have these members under the same names, in different structures. */
#define READ_RENDER_PASS(pass, info, find_resolve)                                                            \
    do {                                                                                                      \
        for (uint32_t i = 0; i < (info)->attachmentCount; i++) {                                              \
            __typeof__((info)->pAttachments) given = &(info)->pAttachments[i];                                \
            (pass)->attachments[i] = (struct attachment_description){                                         \
                given->format,                                                                                \
                {{given->loadOp, given->storeOp, given->initialLayout, given->finalLayout},                   \
                 {given->stencilLoadOp, given->stencilStoreOp, given->initialLayout, given->finalLayout}},    \
                UINT32_MAX};                                                                                  \
        }                                                                                                     \
        for (uint32_t i = 0; i < (info)->subpassCount; i++) {                                                 \
            __typeof__((info)->pSubpasses) subpass = &(info)->pSubpasses[i];                                  \
            for (uint32_t k = 0; k < subpass->inputAttachmentCount; k++)                                      \
                note_use(pass, i, subpass->pInputAttachments[k].attachment);                                  \
            for (uint32_t k = 0; k < subpass->colorAttachmentCount; k++)                                      \
                set_color_slot(pass, i, k, subpass->pColorAttachments[k].attachment,                          \
                               subpass->pResolveAttachments ? subpass->pResolveAttachments[k].attachment      \
                                                            : VK_ATTACHMENT_UNUSED);                          \
            if (subpass->pDepthStencilAttachment)                                                             \
                set_depth_stencil_slots(pass, i, subpass->pDepthStencilAttachment->attachment, find_resolve); \
        }                                                                                                     \
    } while (0)

VkResult tuff_CreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *pCreateInfo,
                               const VkAllocationCallbacks *pAllocator, VkRenderPass *pRenderPass)
{
    struct render_pass *pass =
        new_render_pass(device, pAllocator, pCreateInfo->attachmentCount, pCreateInfo->subpassCount);
    if (pass)
        READ_RENDER_PASS(pass, pCreateInfo, NULL);
    *pRenderPass = render_pass_handle(pass);
    return created(pass);
}

VkResult tuff_CreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2 *pCreateInfo,
                                const VkAllocationCallbacks *pAllocator, VkRenderPass *pRenderPass)
{
    struct render_pass *pass =
        new_render_pass(device, pAllocator, pCreateInfo->attachmentCount, pCreateInfo->subpassCount);
    if (pass)
        READ_RENDER_PASS(pass, pCreateInfo, FIND_IN_CHAIN(subpass, SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE));
    for (uint32_t i = 0; pass && i < pass->attachment_count; i++)
        read_stencil_layouts(&pass->attachments[i],
                             FIND_IN_CHAIN(&pCreateInfo->pAttachments[i], ATTACHMENT_DESCRIPTION_STENCIL_LAYOUT));
    *pRenderPass = render_pass_handle(pass);
    return created(pass);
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
