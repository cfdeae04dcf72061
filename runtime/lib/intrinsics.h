/* The runtime library that translated programs call; passes/msvl/intrinsic.def lists it. These
   are macros because most must run in their caller's frame, take any type, or be constants.
   Generated C includes this file and no system header. */
#ifndef C2M_INTRINSICS_H
#define C2M_INTRINSICS_H

extern int c2m_argument_count;
extern char **c2m_arguments, **c2m_environment;
#define c2m_argc() c2m_argument_count
#define c2m_argv() ((void *)c2m_arguments)
#define c2m_envp() ((void *)c2m_environment)

#define c2m_inf __builtin_inf
#define c2m_nan __builtin_nan
#define c2m_nanf __builtin_nanf
#define c2m_nanl __builtin_nanl
#define c2m_nans __builtin_nans
#define c2m_nansf __builtin_nansf
#define c2m_nansl __builtin_nansl
#define c2m_fabs __builtin_fabs
#define c2m_fabsf __builtin_fabsf
#define c2m_fabsl __builtin_fabsl
#define c2m_signbit __builtin_signbit
#define c2m_isinf __builtin_isinf_sign
#define c2m_isfinite __builtin_isfinite
#define c2m_isnormal __builtin_isnormal
#define c2m_powi __builtin_powi
#define c2m_powif __builtin_powif
#define c2m_powil __builtin_powil

/* Stores (a+bi) op (c+di) in parts[0] and parts[1], with C's rules for infinities. */
#define C2M_COMPLEX(parts, a, b, op, c, d)                                                         \
    ({                                                                                             \
        __auto_type c2m_to = (parts);                                                              \
        __typeof__(*c2m_to * 1i) c2m_x, c2m_y;                                                     \
        __real__ c2m_x = (a), __imag__ c2m_x = (b);                                                \
        __real__ c2m_y = (c), __imag__ c2m_y = (d);                                                \
        c2m_x = c2m_x op c2m_y;                                                                    \
        c2m_to[0] = __real__ c2m_x;                                                                \
        c2m_to[1] = __imag__ c2m_x;                                                                \
        (void)0;                                                                                   \
    })
#define c2m_complex_multiply(parts, a, b, c, d) C2M_COMPLEX(parts, a, b, *, c, d)
#define c2m_complex_divide(parts, a, b, c, d) C2M_COMPLEX(parts, a, b, /, c, d)

#define c2m_clz __builtin_clz
#define c2m_clzl __builtin_clzll
#define c2m_ctz __builtin_ctz
#define c2m_ctzl __builtin_ctzll
#define c2m_clrsb __builtin_clrsb
#define c2m_clrsbl __builtin_clrsbll
#define c2m_popcount __builtin_popcount
#define c2m_popcountl __builtin_popcountll
#define c2m_bswap16 __builtin_bswap16
#define c2m_bswap32 __builtin_bswap32
#define c2m_bswap64 __builtin_bswap64
#define c2m_bswap128 __builtin_bswap128
#define c2m_add_overflow(a, b, result) ((int)__builtin_add_overflow(a, b, result))
#define c2m_sub_overflow(a, b, result) ((int)__builtin_sub_overflow(a, b, result))
#define c2m_mul_overflow(a, b, result) ((int)__builtin_mul_overflow(a, b, result))

/* A variadic function defines C2M_LAST_PARAMETER as the name of its last named parameter. */
#define C2M_VA_LIST(list) (*(__builtin_va_list *)(list))
#define c2m_va_start(list) __builtin_va_start(C2M_VA_LIST(list), C2M_LAST_PARAMETER)
#define c2m_va_arg(list, to)                                                                       \
    ((void)(*(to) = __builtin_va_arg(C2M_VA_LIST(list), __typeof__(*(to)))))
#ifdef __i386__ /* a list is a pointer, and `from` is its value */
#define c2m_va_copy(to, from) ((void)(C2M_VA_LIST(to) = (from)))
#else
#define c2m_va_copy(to, from) __builtin_va_copy(C2M_VA_LIST(to), C2M_VA_LIST(from))
#endif

#define c2m_alloca __builtin_alloca
#define c2m_alloca_aligned(size, align)                                                            \
    ((void *)(((unsigned long)__builtin_alloca((size) + (align)) + (align)-1) & -(long)(align)))
#define c2m_stack_save __builtin_stack_save
#define c2m_stack_restore __builtin_stack_restore

int c2m_sigsetjmp(void *buffer, int saves_mask) __asm__("__sigsetjmp")
    __attribute__((returns_twice));
#define c2m_setjmp(buffer) c2m_sigsetjmp(buffer, 0)
#define c2m_builtin_setjmp __builtin_setjmp

/* GCC forbids this jump inside the function that it goes to. */
__attribute__((noinline, noreturn, unused)) static void c2m_builtin_longjmp(void *buffer)
{
    __builtin_longjmp(buffer, 1);
}

/* The cleanups that are open in a function, by their depth, for when its frame is unwound. Entry 0
   holds their number. A function that returns has closed them all. */
struct c2m_cleanup {
    void (*action)(void *);
    union {
        void *variable;
        long count;
    };
};

static inline void c2m_unwind(void *entries)
{
    struct c2m_cleanup *open = entries;
    for (long i = open->count; i > 0; i--)
        if (open[i].action)
            open[i].action(open[i].variable);
}

#define C2M_CLEANUPS(most)                                                                         \
    struct c2m_cleanup c2m_cleanups[(most) + 1] __attribute__((cleanup(c2m_unwind))) = {0}
#define c2m_cleanup_push(depth, function, address)                                                 \
    (c2m_cleanups[c2m_cleanups->count = (depth) + 1] = (struct c2m_cleanup){function, {address}})
#define c2m_cleanup_pop(depth) (c2m_cleanups[(depth) + 1].action = 0, c2m_cleanups->count = (depth))

#define c2m_trap __builtin_trap
#define c2m_unreachable __builtin_trap /* a crash is better than a run that means nothing */

/* Every atomic operation is sequentially consistent, which each weaker order allows. */
#define c2m_barrier() ({ __asm__ volatile("" ::: "memory"); })
#define c2m_atomic_fence() __atomic_thread_fence(__ATOMIC_SEQ_CST)
#define c2m_atomic_load(at) __atomic_load_n(at, __ATOMIC_SEQ_CST)
#define c2m_atomic_store(at, value) __atomic_store_n(at, value, __ATOMIC_SEQ_CST)
#define c2m_atomic_exchange(at, value) __atomic_exchange_n(at, value, __ATOMIC_SEQ_CST)
#define c2m_atomic_compare_exchange(at, expected, value)                                           \
    ((int)__atomic_compare_exchange_n(at, expected, value, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST))
#define c2m_atomic_fetch_add(at, value) __atomic_fetch_add(at, value, __ATOMIC_SEQ_CST)
#define c2m_atomic_fetch_sub(at, value) __atomic_fetch_sub(at, value, __ATOMIC_SEQ_CST)
#define c2m_atomic_fetch_and(at, value) __atomic_fetch_and(at, value, __ATOMIC_SEQ_CST)
#define c2m_atomic_fetch_or(at, value) __atomic_fetch_or(at, value, __ATOMIC_SEQ_CST)
#define c2m_atomic_fetch_xor(at, value) __atomic_fetch_xor(at, value, __ATOMIC_SEQ_CST)
#define c2m_atomic_fetch_nand(at, value) __atomic_fetch_nand(at, value, __ATOMIC_SEQ_CST)

#endif
