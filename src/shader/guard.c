#include "shader/guard.h"

#include "resource/aperture.h"

/* Looking for the next hole costs in proportion. */
#define REACH_B (16 * MIB)

static uint64_t base_of(const struct watch_request *request, uint32_t key, uint32_t lane)
{
    return key & WATCH_IS_ADDRESS ? 0 : request->bases[key & WATCH_BASES_VARY ? lane : 0];
}

static uint64_t address_of(const struct watch_request *request, uint32_t key, uint32_t lane)
{
    uint32_t own = key & WATCH_OFFSETS_VARY ? lane : 0;
    return key & WATCH_IS_ADDRESS ? request->addresses[own] : base_of(request, key, lane) + request->offsets[own];
}

/* Whether the address lies in a hole. Sets `alike` to addresses around it that are so too, or not. */
static bool find_hole(struct apertures *all, uint64_t address, struct interval *alike)
{
    *alike = (struct interval){0, UINT64_MAX};
    const struct aperture *aperture = apertures_find_holed_buffer(all, address, alike);
    if (!aperture)
        return false;
    uint64_t start = (uintptr_t)aperture->stand_in.data, at_B = (address - start) & -SPARSE_BLOCK_B;
    struct interval run = {at_B, MIN(at_B + REACH_B, aperture->stand_in.size_B)};
    bool is_hole = aperture_is_hole(aperture, &run);
    while (run.start && at_B - run.start < REACH_B &&
           aperture_has_hole_at(aperture, aperture->stand_in.data + run.start - 1) == is_hole)
        run.start -= SPARSE_BLOCK_B;
    *alike = (struct interval){start + run.start, start + run.end};
    return is_hole;
}

static void narrow_window(struct watch_window *window, struct interval clear, uint64_t base, uint64_t size_B)
{
    struct interval places = {MAX(clear.start, base) - base, MAX(clear.end - size_B + 1, base) - base};
    places = interval_common(
        places, (struct interval){window->first_place, size_add(window->first_place, window->place_count)});
    window->first_place = places.start;
    window->place_count = interval_is_empty(places) ? 0 : interval_size_B(places);
}

uint32_t guard_lanes(struct watch *watch, struct watch_window *window, const struct watch_request *request,
                     uint32_t key, uint32_t lanes)
{
    uint64_t size_B = (uint64_t)(key >> WATCH_SIZE_SHIFT & 15) * (key >> WATCH_COUNT_SHIFT & 15);
    struct interval alike = {0}, unused;
    bool is_hole = false;
    uint32_t allowed = lanes;
    FOR_EACH_BIT (bit, lanes) {
        uint64_t address = address_of(request, key, log2_floor(bit));
        if (address < alike.start || address >= alike.end) {
            is_hole = find_hole(watch->apertures, address, &alike);
            narrow_window(window, is_hole ? (struct interval){1, size_B} : alike,
                          base_of(request, key, log2_floor(bit)), size_B);
        }
        /* A vector across the edge of a hole is stored whole, and scrubbed after the command. */
        if (address + size_B > alike.end && find_hole(watch->apertures, alike.end, &unused) != is_hole)
            watch->apertures->is_soiled = true;
        else if (is_hole)
            allowed &= ~bit;
    }
    /* The window is that of one descriptor, which need not be the one that was met last. */
    if ((key & WATCH_TAGS_VARY) && !(key & WATCH_IS_ADDRESS) && (alike.start || alike.end != UINT64_MAX))
        window->place_count = 0;
    return allowed;
}

uint32_t guard_access(struct watch *watch, struct watch_window *window, const struct watch_request *request,
                      uint32_t key, uint32_t lanes)
{
    struct interval around = {0, UINT64_MAX};
    apertures_find_holed_buffer(watch->apertures, 0, &around);
    bool takes_any_tag = (key & WATCH_IS_ADDRESS) || around.end == UINT64_MAX;
    *window = (struct watch_window){takes_any_tag ? 0 : request->tags[0], takes_any_tag ? UINT64_MAX : 1, 0,
                                    key & WATCH_IS_ADDRESS ? UINT64_MAX : UINT32_MAX};
    return guard_lanes(watch, window, request, key, lanes);
}
