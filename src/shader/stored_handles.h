/* The way to the texture unit for pipelines that use descriptor buffers. Their shaders have the address of a descriptor
 * in place of each view and sampler. For a tensor, the answer is the two words of the handle that other shaders have.
 */
#pragma once

#include "shader/shader.h"

void serve_by_descriptors(struct texture_request *request, uint32_t key, const struct shader_environment *environment);
