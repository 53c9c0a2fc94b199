/* The interval tree and the byte map, against plain arrays. */
#include "base/byte_map.h"
#include "base/interval_tree.h"
#include "support/test.h"

#define FIRST 5000
#define END 20000

static struct interval random_interval(struct random *random)
{
    uint64_t start = FIRST + random_word(random) % (END - FIRST),
             size = 1 + random_word(random) % (2u << random_word(random) % 14);
    return (struct interval){start, MIN(start + size, END)};
}

static bool count_node(struct interval_node *node, void *count)
{
    ++*(uint32_t *)count;
    return false;
}

static void the_tree_finds_each_overlap_once(void **state)
{
    static struct interval_node nodes[300];
    struct interval_tree tree = {0};
    struct random random = {1};
    for (int step = 0; step < 20000; step++) {
        struct interval_node *node = &nodes[random_word(&random) % ARRAY_LEN(nodes)];
        if (node->bytes.start)
            interval_tree_remove(&tree, node);
        node->bytes = step % 3 ? random_interval(&random) : (struct interval){0};
        if (node->bytes.start)
            interval_tree_add(&tree, node);

        struct interval wanted = random_interval(&random);
        uint32_t found = 0, expected = 0;
        interval_tree_find(&tree, wanted, count_node, &found);
        for (size_t i = 0; i < ARRAY_LEN(nodes); i++)
            expected += nodes[i].bytes.start < wanted.end && wanted.start < nodes[i].bytes.end;
        assert_int_equal(found, expected);
    }
}

static void the_map_gives_back_the_longest_runs(void **state)
{
    static const int values[3];
    static const void *model[END];
    struct byte_map map;
    struct random random = {2};
    assert_true(byte_map_init(&map, (struct interval){FIRST, END}, values));
    for (size_t i = 0; i < END; i++)
        model[i] = values;
    for (int step = 0; step < 4000; step++) {
        struct interval runs[] = {random_interval(&random), random_interval(&random)};
        const void *value = step % 4 == 3 ? NULL : &values[step % 4];
        bool changes = false;
        for (size_t k = 0; k < 2; k++) {
            for (uint64_t i = runs[k].start; i < runs[k].end; i++) {
                changes |= model[i] != value;
                model[i] = value;
            }
        }
        assert_int_equal(byte_map_holds(&map, runs, 2, value), !changes);
        assert_int_equal(byte_map_set_each(&map, runs, 2, value), changes);

        struct interval asked = random_interval(&random), run = asked, before = {FIRST, asked.start};
        assert_ptr_equal(byte_map_get(&map, &run), model[asked.start]);
        byte_map_trim_start(&map, &before, model[asked.start]);
        for (uint64_t i = before.start; i < run.end; i++)
            assert_true(model[i] == model[asked.start]);
        assert_true(run.end == asked.end || model[run.end] != model[asked.start]);

        const void *wanted = &values[step % 3];
        struct interval expected = asked, found = asked;
        while (expected.start < asked.end && model[expected.start] != wanted)
            expected.start++;
        for (expected.end = expected.start; expected.end < asked.end && model[expected.end] == wanted;)
            expected.end++;
        assert_int_equal(byte_map_find(&map, &found, wanted), !interval_is_empty(expected));
        assert_true(interval_is_empty(expected) || (found.start == expected.start && found.end == expected.end));
    }
    byte_map_set(&map, (struct interval){FIRST, END - 1}, NULL);
    byte_map_set(&map, (struct interval){END - 1, END}, NULL);
    assert_int_equal(map.mixed_count, 0);
    byte_map_finish(&map);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_tree_finds_each_overlap_once),
        cmocka_unit_test(the_map_gives_back_the_longest_runs),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
