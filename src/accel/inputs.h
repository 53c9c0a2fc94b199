/* The checks of what a build reads. Each returns whether it can go ahead safely. Call them only while checks are on. */
#pragma once

#include "accel/build.h"
#include "accel/reach.h"

/* inputs.c. The first also fills in the last vertex and the checksum of the indices. */
bool check_geometry(const struct accel_run *run, const struct accel_build *build, struct geometry *geometry);
bool check_micromap_inputs(const struct accel_run *run, const struct accel_build *build);

/* update_rules.c. The build has its source's header. */
bool check_update(const struct accel_run *run, const struct accel_build *build, const uint8_t *src);

/* overlaps.c. Between the builds of one command. */
bool check_overlaps(const struct accel_run *run, const struct accel_build *builds, uint32_t count);
