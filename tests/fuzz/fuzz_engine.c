/* The engine against the oracle, with the fuzzer making the scenario's choices. */
#include "core/property.h"
#include "core/short_texts.h"
#include "fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size == 0)
        return 0;
    enum shape shape = data[0] < 64    ? SHAPE_SMALL
                       : data[0] < 144 ? SHAPE_LOOSE
                       : data[0] < 224 ? SHAPE_MERGED
                       : data[0] < 255 ? SHAPE_MANY
                                       : SHAPE_LONG_TEXT;
    struct random random = {size, data + 1, size - 1};
    (data[0] % 4 ? check_scenario : check_cut_up)(scenario_new(&random, shape), &random);
    return 0;
}
