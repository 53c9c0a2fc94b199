/* Keeps the stores and atomics of shaders out of the holes of sparse buffers, through the windows of shader/watch.h. */
#pragma once

#include "shader/watch.h"

/* Returns those of `lanes` that may go on, and narrows the window to places without holes. */
watch_function guard_lanes;

/* Stands in for watch_access() while checks are off. */
watch_function guard_access;
