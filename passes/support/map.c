#include "support/map.h"

#include <stdint.h>

typedef struct MapEntry {
    const void *key;
    void *value;
} MapEntry;

static MapEntry *slot_for(const Map *map, const void *key)
{
    size_t mask = map->capacity - 1;
    size_t at = ((uintptr_t)key * UINT64_C(0x9e3779b97f4a7c15)) >> 32 & mask;
    while (map->entries[at].key && map->entries[at].key != key)
        at = (at + 1) & mask;
    return &map->entries[at];
}

static void grow(Arena *arena, Map *map)
{
    Map old = *map;
    map->capacity = old.capacity ? 2 * old.capacity : 16;
    map->entries = NEW_ARRAY(arena, MapEntry, map->capacity);
    for (size_t i = 0; i < old.capacity; i++)
        if (old.entries[i].key)
            *slot_for(map, old.entries[i].key) = old.entries[i];
}

void *map_get(const Map *map, const void *key)
{
    return map->count ? slot_for(map, key)->value : NULL;
}

void map_put(Arena *arena, Map *map, const void *key, void *value)
{
    if (2 * map->count >= map->capacity)
        grow(arena, map);
    MapEntry *entry = slot_for(map, key);
    map->count += !entry->key;
    *entry = (MapEntry){key, value};
}
