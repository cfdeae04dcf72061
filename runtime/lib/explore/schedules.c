/* The points at which --schedules may change threads. turns.c makes the choice. */
#include "search.h"
#include "turns.h"

enum { MOST_BYTES = 1 << 16 };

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

/* The round that this thread has last ended, as long as it is in that loop. */
static __thread struct {
    bool is_known, has_just_ended;
    const c2m_Record *record;
    unsigned point, stores;
    char *values;
} last;

void c2m_note_loop_test(void)
{
    last.is_known &= last.has_just_ended;
    last.has_just_ended = false;
}

/* A round that has changed neither shared memory nor the live variables will only repeat itself,
   until another thread has run. */
c2m_u64 c2m_may_spin(unsigned *top, unsigned site, c2m_u64 count)
{
    const c2m_Record *record = c2m_records;
    bool is_same = last.is_known && last.stores == c2m_stores && last.record == record &&
                   last.point == record->point;
    last.record = record;
    last.point = record->point;
    last.stores = c2m_stores;
    last.is_known = last.values || (last.values = c2m_reserve(MOST_BYTES));
    last.has_just_ended = true;
    size_t used = 0;
    for (const c2m_Part *part = record->parts; part < record->parts + record->part_count; part++) {
        if (!(last.is_known &= part->size <= MOST_BYTES - used))
            return count;
        is_same = is_same && memcmp(last.values + used, (const void *)part->at, part->size) == 0;
        used = put_bytes(last.values + used, part->at, part->size) - last.values;
    }
    return is_same ? pause_for(c2m_give_way, top, site, count) : count;
}
