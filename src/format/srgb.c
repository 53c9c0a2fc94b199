#include "format/srgb.h"

#include <math.h>
#include <pthread.h>
#include <stdalign.h>

alignas(64) static float table[256];

static void fill_table(void)
{
    for (int code = 0; code < 256; code++) {
        double value = code / 255.0;
        table[code] = (float)(value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4));
    }
}

const float *srgb_to_linear_table(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_table);
    return table;
}
