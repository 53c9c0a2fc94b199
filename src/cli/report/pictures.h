/* Turns the texels that the driver picked for a finding into a PNG. */
#pragma once

#include <jansson.h>

/* A string of base64, in which undefined texels are transparent. NULL where the file is not whole. */
json_t *picture_develop(const char *path);
