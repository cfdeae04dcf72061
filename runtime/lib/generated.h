/* What generated C includes. It sees no system header, so a program may use any name. */
#ifndef C2M_GENERATED_H
#define C2M_GENERATED_H

#include "intrinsics.h"
#include "run.h"
#include "scheduler.h"

#define c2m_room(variable) c2m_room_##variable

#define c2m_vector(T, size) __typeof__(T __attribute__((vector_size(size))))
#define c2m_reinterpret(T, value)                                                                  \
    ({                                                                                             \
        __auto_type c2m_bytes = (value);                                                           \
        c2m_load(T, &c2m_bytes);                                                                   \
    })

/* Some constants are completed at the start, so all are made read-only after that. Each file gives
   its own whole pages. */
#define C2M_CONSTANT __attribute__((section("c2m_constants")))
#define C2M_PAGES_FOR_CONSTANTS                                                                    \
    __asm__(".pushsection c2m_constants,\"aw\"; .subsection 1; .balign 4096; .popsection")

/* A type that may lie at any address. */
#define c2m_unaligned(T) __typeof__(__typeof__(T) __attribute__((aligned(1))))

/* gcc puts an argument that was read as unaligned in an unaligned stack slot. It sees through a
   cast or a plain copy, but not through a volatile one. */
#define c2m_aligned(T, value)                                                                      \
    ({                                                                                             \
        T volatile c2m_copy = (value);                                                             \
        c2m_copy;                                                                                  \
    })

/* Structs go to and from a call by way of a copy, as their addresses may be unaligned. */
#define c2m_load(T, from)                                                                          \
    ({                                                                                             \
        T c2m_copy;                                                                                \
        __builtin_memcpy(&c2m_copy, (void *)(from), sizeof c2m_copy);                              \
        c2m_copy;                                                                                  \
    })
#define c2m_keep(T, to, value)                                                                     \
    ({                                                                                             \
        T c2m_kept = (value);                                                                      \
        __builtin_memcpy((void *)(to), &c2m_kept, sizeof c2m_kept);                                \
    })

/* When states are observed, the functions whose addresses are taken lie in a section apart. */
extern char __start_c2m_functions[] __attribute__((weak));
extern char __stop_c2m_functions[] __attribute__((weak));
#define c2m_is_native(function)                                                                    \
    ((unsigned long)(function) - (unsigned long)__start_c2m_functions >=                           \
     (unsigned long)__stop_c2m_functions - (unsigned long)__start_c2m_functions)

/* Two `:=` of one step, by the numbers of their temporaries. */
#define c2m_agree(place, other_place, one, size, other, other_size)                                \
    if ((unsigned long)c2m_at##one + (size)-1 - (unsigned long)c2m_at##other <                     \
        (size) + (other_size)-1UL)                                                                 \
    c2m_check_stores(place, (void *)c2m_at##one, &c2m_value##one, size, other_place,               \
                     (void *)c2m_at##other, &c2m_value##other, other_size)

#define c2m_no_step(place) c2m_no_model_at(place, "a round of this loop takes no step", 0)

#define c2m_logged(place, T, lvalue) (*(T *)c2m_log_read(place, (void *)&(lvalue), sizeof(T)))

#define c2m_previous(place, T, states, has_left, lvalue)                                           \
    ({                                                                                             \
        T c2m_past;                                                                                \
        c2m_recall(place, &c2m_past, (void *)&(lvalue), sizeof c2m_past, states, has_left);        \
        c2m_past;                                                                                  \
    })

#endif
