/* SPIR-V's enumerants, and their names. */
#pragma once

#define SPV_ENABLE_UTILITY_CODE
#include <stdbool.h>
/* The header defines its helpers as inline functions without a home. */
#define inline static inline
#include <spirv/unified1/spirv.h>
#undef inline

#include <spirv/unified1/GLSL.std.450.h>

#include "device/description.h"

/* Generated from the Vulkan registry. */
bool spirv_capability_is_supported(const struct device_description *description, SpvCapability capability);
