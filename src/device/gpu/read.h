/* From the text of a file to a device. docs/device-files.md describes the formats. */
#pragma once

#include "device/gpu/facts.h"

#define MAX_DEVICE_FILE_B (8 * MIB)
#define MAX_JSON_DEPTH 32
#define DESCRIPTION_MARK "tuff-device"
#define DESCRIPTION_VERSION "1"
#define BLANKS " \t"
#define DUMP_ADVICE "save all that 'vulkaninfo --show-formats' prints, and give that file"

/* Tells the format by the text, which comes from text_decode() and is overwritten. False, with the cause in
 * `reading`. The device is the same on any host. */
bool read_device(struct device_description *device, char *text, struct reading *reading);

/* False where there is no such device, or memory runs out. */
bool read_builtin(struct device_description *device, const char *name);

/* The text that read_device() turns into the same device, for the caller to free. NULL where memory runs out. */
char *write_description(const struct device_description *device);

/* The readers. `text` begins at the line of the format's mark, and `reading` has the number of the line before. */
bool read_description(struct gpu_facts *facts, char *text, struct reading *reading);
bool read_report(struct gpu_facts *facts, char *text, struct reading *reading);
/* This one takes the whole text. */
bool read_vulkaninfo(struct gpu_facts *facts, char *text, struct reading *reading);

/* Whether the line begins a GPU's part of what vulkaninfo prints. */
bool is_vulkaninfo_gpu(const char *line);

/* Past the blanks, and the marks of a quotation in a mail. */
const char *line_content(const char *line);
/* Takes a line off `rest`, and trims it likewise. NULL past the last. */
char *take_line(char **rest, struct reading *reading);
/* NULL past the last. */
const char *next_line(const char *line);
bool starts_with(const char *text, const char *start);
/* Whether a GPU is the one that `reading` asks for. */
bool is_chosen(const struct reading *reading, unsigned number, const char *name);
