/* The points at which --schedules may change threads. turns.c makes the choice. */
#include "search.h"
#include "turns.h"

enum { MOST_BYTES = 256 };

static c2m_u64 pause_for(void (*scheduler)(void), unsigned *top, unsigned site, c2m_u64 count)
{
    if (c2m_hidden || c2m_busy)
        return count;
    unsigned *outer = c2m_saved_top;
    *top = site;
    c2m_saved_count = count;
    c2m_saved_top = top + 1;
    scheduler();
    c2m_saved_top = outer;
    return c2m_saved_count;
}

c2m_u64 c2m_may_preempt(unsigned *top, unsigned site, c2m_u64 count)
{
    return pause_for(c2m_allow_preemption, top, site, count);
}

/* A round that has changed neither shared memory nor the live variables will only repeat itself,
   until another thread has run. */
c2m_u64 c2m_may_spin(unsigned *top, unsigned site, c2m_u64 count)
{
    static __thread struct Round {
        const c2m_Record *record;
        unsigned point, stores;
        char values[MOST_BYTES];
    } last;
    struct Round round = {c2m_records, c2m_records->point, c2m_stores, {0}};
    char *at = round.values;
    for (unsigned i = 0; i < round.record->part_count; i++) {
        c2m_Part part = round.record->parts[i];
        if (at - round.values + part.size > MOST_BYTES)
            return count;
        at = put_bytes(at, part.at, part.size);
    }
    bool is_same = memcmp(&round, &last, sizeof round) == 0;
    last = round;
    return is_same ? pause_for(c2m_give_way, top, site, count) : count;
}
