#include "base/intern.h"

#include <search.h>
#include <string.h>

struct interned {
    const void *data;
    size_t size_B;
};

static int compare_entries(const void *left, const void *right)
{
    const struct interned *a = left, *b = right;
    return a->size_B != b->size_B ? (a->size_B > b->size_B) - (a->size_B < b->size_B)
                                  : memcmp(a->data, b->data, a->size_B);
}

static void leave_to_arena(void *entry)
{
}

void intern_table_init(struct intern_table *table)
{
    *table = (struct intern_table){.arena.allocator = &default_allocator};
    pthread_mutex_init(&table->mutex, NULL);
}

void intern_table_finish(struct intern_table *table)
{
    tdestroy(table->entries, leave_to_arena);
    arena_release(&table->arena);
    pthread_mutex_destroy(&table->mutex);
}

static struct interned **add(struct intern_table *table, const struct interned *key)
{
    struct interned *entry = arena_alloc(&table->arena, sizeof(*entry) + key->size_B);
    if (!entry)
        return NULL;
    *entry = (struct interned){memcpy(entry + 1, key->data, key->size_B), key->size_B};
    table->used_B += sizeof(*entry) + key->size_B;
    return tsearch(entry, &table->entries, compare_entries);
}

const void *intern(struct intern_table *table, const void *data, size_t size_B, size_t limit_B)
{
    struct interned key = {data, size_B};
    pthread_mutex_lock(&table->mutex);
    struct interned **found = tfind(&key, &table->entries, compare_entries);
    if (!found && table->used_B < limit_B)
        found = add(table, &key);
    const void *copy = found ? (*found)->data : NULL;
    pthread_mutex_unlock(&table->mutex);
    return copy;
}
