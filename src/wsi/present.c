#include "wsi/present.h"

#include "exec/replay.h"
#include "transfer/transfer.h"
#include "wsi/rules.h"
#include "wsi/support.h"

#define STEPS_PER_IMAGE 2
#define ALPHA_BITS 0xff000000

static struct surface canvas_surface(const struct canvas *canvas)
{
    VkExtent2D size_px = canvas->extent_px;
    return (struct surface){
        .data = canvas->pixels,
        .format = format_get(VK_FORMAT_B8G8R8A8_UNORM),
        .layout =
            {
                .tiling = tiling_linear(CANVAS_PIXEL_B),
                .width_el = size_px.width,
                .height_el = size_px.height,
                .slice_count = 1,
                .sample_count = 1,
                .tile_row_pitch_B = (uint64_t)size_px.width * CANVAS_PIXEL_B,
                .slice_pitch_B = canvas_frame_B(canvas),
            },
    };
}

static struct blit_axis whole_axis(uint32_t size)
{
    return (struct blit_axis){.dst = {0, size}, .src = {0, size}, .src_size = size};
}

static void fill_alpha(const struct canvas *canvas)
{
    uint32_t *pixels = (uint32_t *)canvas->pixels;
    for (size_t i = 0, count = canvas_frame_B(canvas) / CANVAS_PIXEL_B; i < count; i++)
        pixels[i] |= ALPHA_BITS;
}

/* A blit of the same size detiles, and puts the channels in the window's order. */
static void copy_to_canvas(const struct swapchain *swapchain, const struct image *image)
{
    const struct canvas *canvas = swapchain->canvas;
    struct blit blit = {
        .dst = canvas_surface(canvas),
        .src = image_surface(image, VK_IMAGE_ASPECT_COLOR_BIT, 0),
        .axes = {whole_axis(canvas->extent_px.width), whole_axis(canvas->extent_px.height), whole_axis(1)},
    };
    blit.src.format = window_raw_format(swapchain->image_info.format);
    transfer_blit(swapchain->device, &blit);
    if (canvas->needs_full_alpha)
        fill_alpha(canvas);
}

/* On the queue's thread. */
static void replay_present(struct replay *replay, const void *argument)
{
    const struct swapchain_image *slot = argument;
    struct swapchain *swapchain = slot->swapchain;
    const struct window_system *system = swapchain->window->system;
    struct tracker *tracker = replay->tracker;
    if (tracker) {
        tracker->at = (struct origin){slot->presented_at.command, slot->presented_at.stack,
                                      .queue_label = tracker->at.queue_label};
        access_present(tracker, slot->image, swapchain->canvas->is_opaque);
    }
    pthread_mutex_lock(&swapchain->canvas_mutex);
    if (swapchain->canvas->pixels)
        copy_to_canvas(swapchain, slot->image);
    if (system->show && !system->shows_within_call)
        system->show(swapchain->canvas);
    pthread_mutex_unlock(&swapchain->canvas_mutex);
}

static void add_step(struct submission *submission, struct step step)
{
    submission->steps[submission->step_count++] = step;
}

static VkResult add_present(const struct call *call, struct submission *submission, struct swapchain_image *slot)
{
    struct swapchain *swapchain = slot->swapchain;
    const struct window_system *system = swapchain->window->system;
    VkResult status = swapchain_status(swapchain);
    slot->is_acquired = false;
    if (status < VK_SUCCESS)
        return status;

    if (system->shows_within_call) {
        system->begin_frame(swapchain->canvas);
        swapchain->awaited = slot;
    }
    if (call->device->checker)
        slot->presented_at = origin_here(call->device->checker, call->command);
    slot->present_number = ++swapchain->present_count;
    add_step(submission, (struct step){.kind = STEP_CALL, .function = replay_present, .argument = slot});
    add_step(submission, (struct step){.kind = STEP_SIGNAL, .point = swapchain_image_idle_point(slot)});
    return status;
}

static void show_awaited(struct swapchain *swapchain)
{
    if (!swapchain->awaited)
        return;
    sync_wait_for_work(device_sync(swapchain->device), swapchain_image_idle_point(swapchain->awaited),
                       &(struct clock){0});
    swapchain->window->system->show(swapchain->canvas);
    swapchain->awaited = NULL;
}

/* The specification's order of precedence, after which come the driver's refusals. */
static VkResult graver(VkResult a, VkResult b)
{
    static const VkResult mildest_first[] = {VK_SUCCESS, VK_SUBOPTIMAL_KHR, VK_ERROR_SURFACE_LOST_KHR};
    for (size_t i = 0; i < ARRAY_LEN(mildest_first); i++)
        if (a == mildest_first[i] || b == mildest_first[i])
            return a == mildest_first[i] ? b : a;
    return a;
}

VkResult queue_present(const struct call *call, struct queue *queue, const VkPresentInfoKHR *info)
{
    struct submission *submission =
        queue_new_submission(queue, info->waitSemaphoreCount + (size_t)info->swapchainCount * STEPS_PER_IMAGE);
    if (!submission)
        return VK_ERROR_OUT_OF_HOST_MEMORY;
    for (uint32_t i = 0; i < info->waitSemaphoreCount; i++)
        submission_add_wait(submission, semaphore_from_handle(info->pWaitSemaphores[i]), 0);

    VkResult of_call = VK_SUCCESS;
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        VkResult result = VK_ERROR_VALIDATION_FAILED;
        if (!call_is_checked(call) || check_present(call, queue->family, info, i))
            result = add_present(call, submission,
                                 &swapchain_from_handle(info->pSwapchains[i])->images[info->pImageIndices[i]]);
        if (info->pResults)
            info->pResults[i] = result;
        of_call = graver(of_call, result);
    }
    queue_submit(queue, submission);
    for (uint32_t i = 0; i < info->swapchainCount; i++)
        show_awaited(swapchain_from_handle(info->pSwapchains[i]));
    return of_call;
}
