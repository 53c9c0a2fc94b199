#version 450
#define TILE 16
layout(local_size_x = TILE, local_size_y = TILE) in;
layout(binding = 0) readonly buffer A { float a[]; };
layout(binding = 1) writeonly buffer C { float c[]; };
shared float left[TILE][TILE], right[TILE][TILE];

/* The square of a matrix. */
void main()
{
    uint size = gl_NumWorkGroups.x * TILE;
    uvec2 at = gl_GlobalInvocationID.xy, local = gl_LocalInvocationID.xy;
    float sum = 0.0;
    for (uint first = 0; first < size; first += TILE) {
        left[local.y][local.x] = a[at.y * size + first + local.x];
        right[local.y][local.x] = a[(first + local.y) * size + at.x];
        barrier();
        for (uint k = 0; k < TILE; k++)
            sum += left[local.y][k] * right[k][local.x];
        barrier();
    }
    c[at.y * size + at.x] = sum;
}
