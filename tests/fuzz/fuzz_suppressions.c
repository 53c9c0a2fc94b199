#include <stdlib.h>

#include "check/suppressions.h"
#include "cli/suppression_file.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size_B)
{
    json_t *entries = json_array();
    if (suppression_file_read(entries, fuzz_file(data, size_B))) {
        /* An entry without a field would hide every finding. */
        for (size_t i = 0; i < json_array_size(entries); i++)
            FUZZ_CHECK(json_object_size(json_array_get(entries, i)) > 0);
        if (suppressions_export(entries)) {
            json_t *received = json_loads(getenv(SUPPRESSIONS_VARIABLE), 0, NULL);
            FUZZ_CHECK(json_equal(entries, received));
            json_decref(received);
        }
    }
    json_decref(entries);
    return 0;
}
