#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "check/demangle.h"

static void names_lose_their_arguments(void **state)
{
    static const char *const cases[][2] = {
        {"_ZN6engine6Device5unmapEPvi", "engine::Device::unmap"},
        {"_ZNK6engine4PoolISt6vectorIiSaIiEEE4sizeEv", "engine::Pool::size"},
        {"_ZN12_GLOBAL__N_14drawEv", "(anonymous namespace)::draw"},
        {"_ZZNK5Scene4drawEvENKUliE_clEi", "Scene::draw::{lambda#1}::operator()"},
        {"_ZN5QueuelsEi", "Queue::operator<<"},
        {"_ZN5QueueptEv", "Queue::operator->"},
        {"_Z4drawi.constprop.0", "draw"},
        {"_Z4nameB5cxx11v", "name"},
    };
    for (size_t i = 0; i < sizeof(cases) / sizeof(*cases); i++) {
        char *name = demangle(cases[i][0]);
        assert_string_equal(name, cases[i][1]);
        free(name);
    }
}

static void other_symbols_are_left(void **state)
{
    assert_null(demangle(NULL));
    assert_null(demangle("f")); /* the runtime would take it for a type */
    assert_null(demangle("_Z99cut"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(names_lose_their_arguments),
        cmocka_unit_test(other_symbols_are_left),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
