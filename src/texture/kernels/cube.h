/* Between directions and the faces of a cube. Faces are numbered +X, -X, +Y, -Y, +Z, -Z. */
#pragma once

#include "texture/kernels/unit.h"

#define SIGN_BIT 0x80000000u

/* A vector as a face sees it: across it, down it, and out through it. */
struct on_face {
    vf32 s, t, major;
};

ALWAYS_INLINE vf32 flip_sign(vf32 value, vu32 sign_bit)
{
    return (vf32)((vu32)value ^ sign_bit);
}

/* At a tie Z wins, and then Y. */
ALWAYS_INLINE vu32 select_face(const vf32 direction[3])
{
    vf32 x = vabsf(direction[0]), y = vabsf(direction[1]), z = vabsf(direction[2]);
    vi32 is_z = (z >= x) & (z >= y), is_y = y >= x;
    vf32 major = vselectf(is_z, direction[2], vselectf(is_y, direction[1], direction[0]));
    return vselect(is_z, vsplat(4), vselect(is_y, vsplat(2), vsplat(0))) + ((vu32)major >> 31);
}

/* It is linear, so it serves for derivatives too. */
ALWAYS_INLINE struct on_face project_on_face(vu32 face, const vf32 vector[3])
{
    vi32 is_x = face >> 1 == 0, is_y = face >> 1 == 1;
    vu32 negative = face << 31;
    return (struct on_face){
        .s = vselectf(is_x, flip_sign(vector[2], negative ^ SIGN_BIT),
                      vselectf(is_y, vector[0], flip_sign(vector[0], negative))),
        .t = vselectf(is_y, flip_sign(vector[2], negative), -vector[1]),
        .major = flip_sign(vselectf(is_x, vector[0], vselectf(is_y, vector[1], vector[2])), negative),
    };
}

/* The inverse of project_on_face(). */
ALWAYS_INLINE void leave_face(vf32 vector[3], vu32 face, struct on_face point)
{
    vi32 is_x = face >> 1 == 0, is_y = face >> 1 == 1;
    vu32 negative = face << 31;
    vf32 major = flip_sign(point.major, negative);
    vector[0] = vselectf(is_x, major, vselectf(is_y, point.s, flip_sign(point.s, negative)));
    vector[1] = vselectf(is_y, major, -point.t);
    vector[2] =
        vselectf(is_x, flip_sign(point.s, negative ^ SIGN_BIT), vselectf(is_y, flip_sign(point.t, negative), major));
}

/* Moves texels that lie one step beyond their face to the face that adjoins there. `place->slice` is at `face` of its
 * cube. A texel beyond a corner has no such place: it goes to one of the three there, and its lane is returned. */
ALWAYS_INLINE uint32_t cross_cube_edges(struct place *place, vu32 face, uint32_t side_px)
{
    vi32 crosses_x = place->x_px >= side_px, crosses_y = place->y_px >= side_px;
    if (!vlane_bits(crosses_x | crosses_y))
        return 0;

    /* In half texels from the cube's centre, faces lie at `side` and their outer texels at `side - 1`. Folding a
     * texel over an edge swaps the two, and all these values are exact. */
    float side = (float)side_px;
    vf32 t = 2 * vto_float((vi32)place->y_px) + (1 - side);
    struct on_face point = {
        .s = vclampf(2 * vto_float((vi32)place->x_px) + (1 - side), -side, side),
        .t = vselectf(crosses_x, vclampf(t, 1 - side, side - 1), vclampf(t, -side, side)),
        .major = vselectf(crosses_x | crosses_y, vsplatf(side - 1), vsplatf(side)),
    };
    vf32 direction[3];
    leave_face(direction, face, point);
    vu32 new_face = select_face(direction);
    point = project_on_face(new_face, direction);
    place->x_px = (vu32)vto_int((point.s + (side - 1)) * 0.5f);
    place->y_px = (vu32)vto_int((point.t + (side - 1)) * 0.5f);
    place->slice += new_face - face;
    return vlane_bits(crosses_x & crosses_y);
}
