/* A hash table keyed by identity: an address, an interned name or a non-zero number. It has no
   iterator, so that no output can depend on addresses. All zeros is the empty map. */
#ifndef C2M_MAP_H
#define C2M_MAP_H

#include "support/arena.h"

typedef struct Map {
    struct MapEntry *entries;
    size_t count, capacity;
} Map;

void *map_get(const Map *map, const void *key); /* NULL when absent */
void map_put(Arena *arena, Map *map, const void *key, void *value);

#endif
