/* Memory that is handed out piece by piece, zeroed, and given back all at once. */
#ifndef C2M_ARENA_H
#define C2M_ARENA_H

#include "support/fatal.h"

#include <stddef.h>

typedef struct Arena {
    struct ArenaBlock *blocks;
    char *next, *end;
    size_t size; /* of the blocks that are shared out */
} Arena;

/* Holds what lives as long as the process: names, types, symbols and MSVL trees. */
extern Arena permanent;

void *arena_alloc(Arena *arena, size_t size);
char *arena_copy(Arena *arena, const char *bytes, size_t length); /* adds a NUL */
char *arena_printf(Arena *arena, const char *format, ...) PRINTF_LIKE(2, 3);
void arena_release(Arena *arena);

#define NEW(arena, T) ((T *)arena_alloc(arena, sizeof(T)))
#define NEW_ARRAY(arena, T, count) ((T *)arena_alloc(arena, sizeof(T) * (size_t)(count)))

/* A growing array in an arena. All zeros is the empty one. */
#define VEC(T)                                                                                     \
    struct {                                                                                       \
        T *items;                                                                                  \
        int count, capacity;                                                                       \
    }

void *vec_grow(Arena *arena, void *items, int *capacity, size_t item_size);

#define PUSH(arena, vector, item)                                                                  \
    do {                                                                                           \
        __typeof__(*(vector).items) pushed_ = (item);                                              \
        if ((vector).count == (vector).capacity)                                                   \
            (vector).items = (__typeof__((vector).items))vec_grow(                                 \
                arena, (vector).items, &(vector).capacity, sizeof(__typeof__(pushed_)));           \
        (vector).items[(vector).count++] = pushed_;                                                \
    } while (0)

/* Visits the elements by value. The vector may grow meanwhile. */
#define FOR_EACH(item, vector)                                                                     \
    for (int item##_index = 0, item##_once = 1; item##_once; item##_once = 0)                      \
        for (__typeof__(*(vector).items) item;                                                     \
             item##_index < (vector).count && ((item) = (vector).items[item##_index], 1);          \
             item##_index++)

#define LAST(vector) ((vector).items[(vector).count - 1])
#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

#endif
