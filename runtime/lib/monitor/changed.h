/* Defines c2m_changed. Most changes leave a property's letter as it is, and need only be logged.
   That is done here, in the file of the generated readers, so that gcc can inline them.

   C2M_PLAIN_PROPERTIES(X) must expand to X(index, number of operands) for each property whose
   reading is only a letter and operands. */
#include "states.h"

static inline bool log_if_steady(Monitor *self, const c2m_Reading *now, unsigned operands,
                                 unsigned site, uint64_t state)
{
    if (C2M_RARELY(self->is_pending || now->letter != self->reading.letter ||
                   now->known != self->known))
        return false;
#pragma GCC unroll 4
    for (unsigned i = 0; i < operands; i++)
        if (now->known >> i & 1 && now->values[i] != self->values[i])
            log_operand(self, i, now, site, state + c2m_skew);
    return true;
}

#define TRY_TO_LOG(index, operands)                                                                \
    if (properties & BIT(index)) {                                                                 \
        c2m_read_##index(&now);                                                                    \
        if (log_if_steady(&c2m_monitors[index], &now, operands, site, state))                      \
            properties &= ~BIT(index);                                                             \
    }

__attribute__((flatten)) void c2m_changed(unsigned *top, unsigned site, c2m_u64 state,
                                          c2m_u64 properties)
{
    if (C2M_RARELY(!(properties &= c2m_followed)) || !try_to_enter())
        return;
    if (site && *c2m_is_same_process) {
        c2m_Reading now;
        now.raised_count = now.has_crashed = 0;
        C2M_PLAIN_PROPERTIES(TRY_TO_LOG)
    }
    if (C2M_RARELY(properties || c2m_has_stale_marks))
        c2m_see_change(top, site, state, properties);
    else
        leave_monitor();
}
