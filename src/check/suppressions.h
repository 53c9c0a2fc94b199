/* The findings that the user has asked not to hear of. The tuff command reads the files, and hands the driver a JSON
 * array of objects whose members "id", "object" and "function" are patterns for fnmatch(). Thread-safe. */
#pragma once

#include "check/finding.h"

#define SUPPRESSIONS_VARIABLE "TUFF_INTERNAL_SUPPRESSIONS"

bool is_suppressed(const struct finding *finding);
