#include "format/decode_astc_endpoints.h"

#include "base/util.h"
#include "format/decode_bits.h"

#define ALPHA 3
#define LDR_MAX 0xff
#define HDR_MAX 0xfff
#define HDR_ONE 0x780

static void set_rgb(int end[4], int r, int g, int b)
{
    end[0] = r;
    end[1] = g;
    end[2] = b;
}

static void set_greys(int ends[2][4], int first, int second)
{
    set_rgb(ends[0], first, first, first);
    set_rgb(ends[1], second, second, second);
}

/* Storing the brighter endpoint first signals that red and green are relative to blue, at twice the precision. */
static void undo_blue_contraction(int ends[2][4])
{
    int first[4], second[4];
    memcpy(first, ends[1], sizeof(first));
    memcpy(second, ends[0], sizeof(second));
    if (first[0] + first[1] + first[2] >= second[0] + second[1] + second[2])
        return;
    for (int c = 0; c < 4; c++) {
        ends[0][c] = c < 2 ? (first[c] + first[2]) >> 1 : first[c];
        ends[1][c] = c < 2 ? (second[c] + second[2]) >> 1 : second[c];
    }
}

static void read_direct(const uint8_t pair[2], int c, int ends[2][4])
{
    ends[0][c] = pair[0];
    ends[1][c] = pair[1];
}

/* The offset has six bits, and its byte lends the base a top bit. */
static void read_offset(const uint8_t pair[2], int c, int ends[2][4])
{
    ends[0][c] = (pair[1] & 0x80) | pair[0] >> 1;
    ends[1][c] = ends[0][c] + sign_extend(pair[1] >> 1, 6);
}

static void luminance_direct(const uint8_t *v, int ends[2][4])
{
    set_greys(ends, v[0], v[1]);
}

static void luminance_unsigned_offset(const uint8_t *v, int ends[2][4])
{
    int base = (v[1] & 0xc0) | v[0] >> 2;
    set_greys(ends, base, base + (v[1] & 0x3f));
}

static void luminance_offset(const uint8_t *v, int ends[2][4])
{
    for (int c = 0; c < 3; c++)
        read_offset(v, c, ends);
}

static void rgb_scaled(const uint8_t *v, int ends[2][4])
{
    set_rgb(ends[0], v[0] * v[3] >> 8, v[1] * v[3] >> 8, v[2] * v[3] >> 8);
    set_rgb(ends[1], v[0], v[1], v[2]);
}

static void rgb_direct(const uint8_t *v, int ends[2][4])
{
    for (int c = 0; c < 3; c++, v += 2)
        read_direct(v, c, ends);
    undo_blue_contraction(ends);
}

static void rgb_offset(const uint8_t *v, int ends[2][4])
{
    for (int c = 0; c < 3; c++, v += 2)
        read_offset(v, c, ends);
    undo_blue_contraction(ends);
}

static void hdr_luminance_large(const uint8_t *v, int ends[2][4])
{
    if (v[1] >= v[0])
        set_greys(ends, 16 * v[0], 16 * v[1]);
    else
        set_greys(ends, 16 * v[1] + 8, 16 * v[0] - 8);
}

static void hdr_luminance_small(const uint8_t *v, int ends[2][4])
{
    int coarse = v[0] >> 7;
    int offset_bits = 4 + coarse;
    int base = v[1] >> offset_bits << 7 | (v[0] & 0x7f);
    set_greys(ends, base << (1 + coarse), (base + bit_field(v[1], 0, offset_bits)) << (1 + coarse));
}

/* The HDR RGB modes store the largest channel in the place of red. */
static void restore_major_channel(int ends[2][4], int major)
{
    for (int end = 0; end < 2; end++) {
        int largest = ends[end][0];
        ends[end][0] = ends[end][major];
        ends[end][major] = largest;
    }
}

/* Where a submode puts one of the bits that have no fixed meaning. */
struct spare_bit {
    uint8_t field, bit;
};

enum scaled_field {
    R,
    G,
    B,
    S
};

static const struct scaled_submode {
    uint8_t shift;
    struct spare_bit spare[7];
} scaled_submodes[6] = {
    {1, {{R, 9}, {R, 8}, {R, 7}, {R, 10}, {R, 6}, {S, 6}, {S, 5}}},
    {1, {{R, 8}, {G, 5}, {R, 7}, {B, 5}, {R, 6}, {R, 10}, {R, 9}}},
    {2, {{R, 9}, {R, 8}, {R, 7}, {R, 6}, {S, 7}, {S, 6}, {S, 5}}},
    {3, {{R, 8}, {G, 5}, {R, 7}, {B, 5}, {R, 6}, {S, 6}, {S, 5}}},
    {4, {{G, 6}, {G, 5}, {B, 6}, {B, 5}, {R, 6}, {R, 7}, {S, 5}}},
    {5, {{G, 6}, {G, 5}, {B, 6}, {B, 5}, {R, 6}, {S, 6}, {S, 5}}},
};

static void hdr_rgb_scaled(const uint8_t *v, int ends[2][4])
{
    int number = v[0] >> 6;
    int major = v[2] >> 7 << 1 | v[1] >> 7;
    if (major == 3) { /* There is no fourth channel, so that value escapes to two more submodes. */
        major = number % 3;
        number = number == 3 ? 5 : 4;
    }

    const struct scaled_submode *submode = &scaled_submodes[number];
    const int spare[7] = {v[1] >> 6, v[1] >> 5, v[2] >> 6, v[2] >> 5, v[3] >> 7, v[3] >> 6, v[3] >> 5};
    int fields[4] = {[R] = v[0] & 0x3f, [G] = v[1] & 0x1f, [B] = v[2] & 0x1f, [S] = v[3] & 0x1f};
    for (size_t i = 0; i < ARRAY_LEN(spare); i++)
        fields[submode->spare[i].field] |= (spare[i] & 1) << submode->spare[i].bit;

    int unit = 1 << submode->shift;
    for (int c = R; c <= B; c++) {
        bool is_difference = c != R && number != 5;
        int value = is_difference ? fields[R] - fields[c] : fields[c];
        ends[0][c] = (value - fields[S]) * unit;
        ends[1][c] = value * unit;
    }
    restore_major_channel(ends, major);
}

/* A is the major channel of the second endpoint. B0 and B1 lead from it to the minor channels and C to the first
 * endpoint, whose minor channels D0 and D1 correct. */
enum direct_field {
    A,
    B0,
    B1,
    C,
    D0,
    D1
};

static const struct direct_submode {
    uint8_t shift;
    uint8_t d_bits;
    struct spare_bit spare[6];
} direct_submodes[8] = {
    {3, 7, {{B0, 6}, {B1, 6}, {D0, 6}, {D1, 6}, {D0, 5}, {D1, 5}}},
    {3, 6, {{B0, 6}, {B1, 6}, {B0, 7}, {B1, 7}, {D0, 5}, {D1, 5}}},
    {2, 7, {{A, 9}, {C, 6}, {D0, 6}, {D1, 6}, {D0, 5}, {D1, 5}}},
    {2, 6, {{B0, 6}, {B1, 6}, {A, 9}, {C, 6}, {D0, 5}, {D1, 5}}},
    {1, 5, {{B0, 6}, {B1, 6}, {B0, 7}, {B1, 7}, {A, 9}, {A, 10}}},
    {1, 6, {{A, 9}, {A, 10}, {C, 7}, {C, 6}, {D0, 5}, {D1, 5}}},
    {0, 5, {{B0, 6}, {B1, 6}, {A, 11}, {C, 6}, {A, 9}, {A, 10}}},
    {0, 6, {{A, 9}, {A, 10}, {A, 11}, {C, 6}, {D0, 5}, {D1, 5}}},
};

static void hdr_rgb_direct(const uint8_t *v, int ends[2][4])
{
    int major = v[5] >> 7 << 1 | v[4] >> 7;
    if (major == 3) {
        for (int end = 0; end < 2; end++)
            set_rgb(ends[end], v[end] << 4, v[2 + end] << 4, (v[4 + end] & 0x7f) << 5);
        return;
    }

    const struct direct_submode *submode = &direct_submodes[v[3] >> 7 << 2 | v[2] >> 7 << 1 | v[1] >> 7];
    const int spare[6] = {v[2] >> 6, v[3] >> 6, v[4] >> 6, v[5] >> 6, v[4] >> 5, v[5] >> 5};
    int fields[6] = {
        [A] = (v[1] & 0x40) << 2 | v[0],
        [B0] = v[2] & 0x3f,
        [B1] = v[3] & 0x3f,
        [C] = v[1] & 0x3f,
        [D0] = v[4] & 0x1f,
        [D1] = v[5] & 0x1f,
    };
    for (size_t i = 0; i < ARRAY_LEN(spare); i++)
        fields[submode->spare[i].field] |= (spare[i] & 1) << submode->spare[i].bit;

    int unit = 1 << submode->shift;
    const int below_major[3] = {0, fields[B0], fields[B1]};
    const int correction[3] = {0, sign_extend(fields[D0], submode->d_bits), sign_extend(fields[D1], submode->d_bits)};
    for (int c = 0; c < 3; c++) {
        ends[1][c] = (fields[A] - below_major[c]) * unit;
        ends[0][c] = ends[1][c] - (fields[C] + correction[c]) * unit;
    }
    restore_major_channel(ends, major);
}

static void read_hdr_alpha(const uint8_t pair[2], int c, int ends[2][4])
{
    int submode = pair[1] >> 7 << 1 | pair[0] >> 7;
    int first = pair[0] & 0x7f, second = pair[1] & 0x7f;
    if (submode == 3) {
        ends[0][c] = first << 5;
        ends[1][c] = second << 5;
        return;
    }
    int offset_bits = 6 - submode;
    int unit = 16 >> submode;
    ends[0][c] = (second >> offset_bits << 7 | first) * unit;
    ends[1][c] = ends[0][c] + sign_extend(second, offset_bits) * unit;
}

static const struct endpoint_mode {
    void (*read_color)(const uint8_t *values, int ends[2][4]);
    void (*read_alpha)(const uint8_t pair[2], int c, int ends[2][4]); /* NULL where the mode is opaque. */
    uint8_t alpha_position;
    uint8_t hdr_channel_count;
} endpoint_modes[16] = {
    [0] = {luminance_direct, NULL, 0, 0},
    [1] = {luminance_unsigned_offset, NULL, 0, 0},
    [2] = {hdr_luminance_large, NULL, 0, 4},
    [3] = {hdr_luminance_small, NULL, 0, 4},
    [4] = {luminance_direct, read_direct, 2, 0},
    [5] = {luminance_offset, read_offset, 2, 0},
    [6] = {rgb_scaled, NULL, 0, 0},
    [7] = {hdr_rgb_scaled, NULL, 0, 4},
    [8] = {rgb_direct, NULL, 0, 0},
    [9] = {rgb_offset, NULL, 0, 0},
    [10] = {rgb_scaled, read_direct, 4, 0},
    [11] = {hdr_rgb_direct, NULL, 0, 4},
    [12] = {rgb_direct, read_direct, 6, 0},
    [13] = {rgb_offset, read_offset, 6, 0},
    [14] = {hdr_rgb_direct, read_direct, 6, 3},
    [15] = {hdr_rgb_direct, read_hdr_alpha, 6, 4},
};

struct astc_endpoints astc_decode_endpoints(int endpoint_mode, const uint8_t *values)
{
    const struct endpoint_mode *mode = &endpoint_modes[endpoint_mode];
    struct astc_endpoints result = {.hdr_channel_count = mode->hdr_channel_count};

    /* Alpha comes first because blue contraction swaps whole endpoints. */
    if (mode->read_alpha)
        mode->read_alpha(values + mode->alpha_position, ALPHA, result.ends);
    else
        result.ends[0][ALPHA] = result.ends[1][ALPHA] = mode->hdr_channel_count ? HDR_ONE : LDR_MAX;
    mode->read_color(values, result.ends);

    for (int c = 0; c < 4; c++) {
        int limit = c < mode->hdr_channel_count ? HDR_MAX : LDR_MAX;
        result.ends[0][c] = CLAMP(result.ends[0][c], 0, limit);
        result.ends[1][c] = CLAMP(result.ends[1][c], 0, limit);
    }
    return result;
}
