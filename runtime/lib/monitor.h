/* What the generated C of a monitored program says to the monitor. A site is the number of a
   statement, and a point is a site with the depth of its call.

   Showing every state to the monitor would be slow, so a state is shown only when it is due: when
   something that an atom reads may have changed, or the automaton has not come to rest on the
   current letter. Each function keeps copies of what is due and of the count of states in local
   variables, which lets the C compiler drop nearly all the tests and merge the counting. Before
   it includes this file, generated C defines these as 0 or 1:

     C2M_EVERY_STATE  all states are shown
     C2M_TIMED        the property can tell how often a letter repeats
     C2M_HANDLERS     a signal handler may make a state due at any time
     C2M_SEQUENTIAL   the hooks of a function share its local variables */
#ifndef C2M_MONITOR_H
#define C2M_MONITOR_H

#pragma GCC visibility push(hidden)

enum {
    C2M_ATOMS = 64,
    C2M_OPERANDS = 64,
    C2M_CALLS = 1 << 20,
    C2M_MARKS = 1 << 13,
    C2M_WIDEST_STORE = 8
};

/* How far the program has come. `c2m verify` shares this memory, so it outlasts a crash. */
typedef struct __attribute__((aligned(4096))) c2m_Shadow {
    unsigned long states;  /* as of the last call or return */
    unsigned long resumed; /* the same, when a possible callback last returned */
    unsigned depth;        /* the number of calls under way */
    unsigned last;         /* the site of the last step of `main`, once that returns */
    unsigned calls[C2M_CALLS];
} c2m_Shadow;

extern c2m_Shadow c2m_shadow;
extern unsigned c2m_due;        /* bit 0: the current state; bit 1: the next */
extern unsigned long c2m_cause; /* the point of the last store that made this state due, or 0 */

/* The atoms in one state, and for reports the values of what they compare. */
typedef struct c2m_Reading {
    unsigned long letter;
    unsigned long known; /* the operands that have a value */
    unsigned long values[C2M_OPERANDS];
} c2m_Reading;

void c2m_read_atoms(c2m_Reading *reading); /* generated */

/* Shows the current state, the last of `states`. Returns whether the next one is due. */
unsigned c2m_observe(unsigned long point, unsigned long states);

/* The current state is not complete, but a fault in the next condition or argument would end the
   run with it, as it is now. */
void c2m_foresee(unsigned long states);
extern _Bool c2m_may_decide; /* whether any state could decide the property before the end */

/* The atom is true in the current state alone. */
void c2m_event(int atom, unsigned long point);

/* If these atoms and operands change in the current state, that point has changed them. */
void c2m_blame(unsigned long atoms, unsigned long operands, unsigned long point);

/* The program is about to do what the monitor cannot follow, or to end without destructors. */
void c2m_forking(unsigned long point);
void c2m_threading(unsigned long point);
void c2m_exiting(unsigned long point);

/* A store of 1, 2, 4 or 8 bytes can reach what the atoms read only if the mark of its address has
   that bit. */
extern unsigned char c2m_marks[C2M_MARKS];
extern unsigned c2m_mark_count;
void c2m_forget_marks(void);

/* An address that is known to be readable and marked. An epoch ends when native code has run, since
   that can unmap memory, and when the marks are forgotten. */
typedef struct c2m_Known {
    unsigned long address, epoch;
} c2m_Known;

extern unsigned long c2m_epoch;

/* Returns whether the bytes can be read. If so, it marks them and updates `known`. */
int c2m_admit(c2m_Known *known, unsigned long address, unsigned long size, int may_fault);

#pragma GCC visibility pop

int *c2m_errno(void) __asm__("__errno_location");

#define C2M_KNOWS(known, at) ((known)->address == (at) && (known)->epoch == c2m_epoch)
#define C2M_POINT(depth, site) ((unsigned long)(depth) << 32 | (site))

#ifdef C2M_SEQUENTIAL

#define C2M_HERE(site) C2M_POINT(c2m_depth, site)
#define C2M_CALLER_OR(site)                                                                        \
    (c2m_depth && c2m_shadow.calls[(c2m_depth - 1) % C2M_CALLS]                                    \
         ? C2M_POINT(c2m_depth - 1, c2m_shadow.calls[(c2m_depth - 1) % C2M_CALLS])                 \
         : C2M_HERE(site))

#if C2M_SEQUENTIAL
#define C2M_ENTER                                                                                  \
    const unsigned c2m_depth = c2m_shadow.depth;                                                   \
    __attribute__((unused)) unsigned long c2m_quiet = 0;                                           \
    __attribute__((unused)) unsigned c2m_soon = 0, c2m_last = 0
#else
#define C2M_ENTER
static const unsigned c2m_depth;
__attribute__((unused)) static unsigned c2m_last;
#endif

#if C2M_EVERY_STATE
#define C2M_STATE(site) c2m_observe(C2M_HERE(site), ++c2m_shadow.states)
#define C2M_STATES c2m_shadow.states
#define C2M_TOUCH (void)0
#define C2M_PAUSE (void)0
#define C2M_RESUME (void)0
#else
#define C2M_STATE(site)                                                                            \
    do {                                                                                           \
        c2m_quiet++;                                                                               \
        if (C2M_HANDLERS)                                                                          \
            c2m_soon |= *(volatile unsigned *)&c2m_due;                                            \
        if (__builtin_expect(c2m_soon & 1, 0))                                                     \
            c2m_soon |= C2M_TIMED * 2 * c2m_observe(C2M_HERE(site), C2M_STATES);                   \
        c2m_soon >>= 1;                                                                            \
    } while (0)
#define C2M_STATES (c2m_shadow.states + c2m_quiet)
#define C2M_TOUCH (c2m_soon |= 1, c2m_due |= 1)
#define C2M_PAUSE (c2m_shadow.states += c2m_quiet, c2m_quiet = 0)
#define C2M_RESUME (c2m_quiet = 0, c2m_soon = c2m_due & 3)
#endif

#define C2M_CALL(site)                                                                             \
    (C2M_PAUSE, c2m_shadow.calls[c2m_depth % C2M_CALLS] = (site), c2m_shadow.depth = c2m_depth + 1)
#define C2M_CALLED (c2m_shadow.depth = c2m_depth, C2M_RESUME)
#define C2M_EVENT(atom, point) (C2M_PAUSE, c2m_event(atom, point), C2M_RESUME)
#define C2M_BLAME(atoms, operands, point) (c2m_blame(atoms, operands, point), C2M_TOUCH)

#define C2M_WROTE(site) (c2m_cause = C2M_HERE(site), C2M_TOUCH)
#define C2M_IS_READ(address, size)                                                                 \
    __builtin_expect(c2m_marks[(unsigned long)(address) % C2M_MARKS] & (size), 0)
#define C2M_FORESEE (c2m_may_decide ? c2m_foresee(C2M_STATES + 1) : (void)0)
#define C2M_MAY_HAVE_WRITTEN(point) (c2m_cause = c2m_cause ? c2m_cause : (point), C2M_TOUCH)

#define C2M_COPY(to, from, count)                                                                  \
    for (int c2m_i = 0; c2m_i < (count); c2m_i++)                                                  \
    (to)[c2m_i] = (from)[c2m_i]

/* For c2m_read_atoms and its helpers, which return 0 where a term has no value. */
#define C2M_NEED(condition)                                                                        \
    ({                                                                                             \
        if (!(condition))                                                                          \
            return 0;                                                                              \
    })
#define C2M_ADMIT(address, size, may_fault)                                                        \
    ({                                                                                             \
        static c2m_Known c2m_known;                                                                \
        C2M_NEED(C2M_KNOWS(&c2m_known, address) ||                                                 \
                 c2m_admit(&c2m_known, address, size, may_fault));                                 \
    })
#define C2M_BITS_OF_DOUBLE(number)                                                                 \
    ((union {                                                                                      \
         double real;                                                                              \
         unsigned long bits;                                                                       \
     }){number}                                                                                    \
         .bits)
#define C2M_PEEK(type, address)                                                                    \
    (((const struct __attribute__((packed, may_alias)) { type c2m_it; } *)(address))->c2m_it)

#endif
#endif
