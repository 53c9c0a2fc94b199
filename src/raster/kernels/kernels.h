/* This folder is compiled once for each SIMD level. */
#pragma once

#include "raster/batch.h"
#include "texture/kernels/encoding.h"

#define shade_vertices AT_THIS_LEVEL(shade_vertices)
#define set_up_triangles AT_THIS_LEVEL(set_up_triangles)

void shade_vertices(struct worker *worker, const struct segment *segment, const uint32_t *indices, uint32_t count,
                    uint8_t *outputs);
void set_up_triangles(struct setup *setup, const struct assembly *assembly);
