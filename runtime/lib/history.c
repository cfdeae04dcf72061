/* The past, for `prev`. Each store first logs the bytes that it replaces. A read of an earlier
   state takes the present bytes and undoes the stores since then on that copy. */
#include "run.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

typedef struct Change {
    struct Change *earlier;
    unsigned long long state; /* to which the store belongs */
    uintptr_t at;
    size_t size;
    char before[];
} Change;

static __thread Change *latest;

/* What an external call stored has all happened in one state. */
static void merge_hidden_states(void)
{
    for (Change *change = latest; change && change->state > c2m_state; change = change->earlier)
        change->state = c2m_state;
}

/* One state more is kept than `prev` reaches, as `:=` reads after the count has moved on. */
static void forget_old_states(void)
{
    Change **link = &latest;
    while (*link && (*link)->state + c2m_history_depth >= c2m_state)
        link = &(*link)->earlier;
    while (*link) {
        Change *old = *link;
        *link = old->earlier;
        free(old);
    }
}

void c2m_remember(const void *at, size_t size)
{
    c2m_after_hiding = merge_hidden_states;
    if (!c2m_hidden && latest && latest->state != c2m_state)
        forget_old_states();
    Change *change = malloc(sizeof *change + size);
    if (!change)
        c2m_fail("c2m", "out of memory");
    *change = (Change){latest, c2m_state, (uintptr_t)at, size};
    memcpy(change->before, at, size);
    latest = change;
}

void c2m_recall(const char *place, void *value, const void *at, size_t size, int states,
                int has_left)
{
    states += has_left;
    if (c2m_state < (unsigned long)states) {
        c2m_state -= has_left;
        c2m_no_model_at(place, "'prev' reaches before the first state", NULL);
    }
    memcpy(value, at, size);
    uintptr_t first = (uintptr_t)at;
    for (Change *change = latest; change && change->state + states > c2m_state;
         change = change->earlier) {
        uintptr_t start = first > change->at ? first : change->at;
        uintptr_t end =
            first + size < change->at + change->size ? first + size : change->at + change->size;
        if (start < end)
            memcpy((char *)value + (start - first), change->before + (start - change->at),
                   end - start);
    }
}
