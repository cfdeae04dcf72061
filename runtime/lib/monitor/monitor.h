/* What the generated C of a monitored program says to the monitor.

   A step only counts itself. The monitor is called where an atom may change, and reads the atoms
   there. That state stays pending, since a call may still join it, until a later change or the
   alarm completes it. The alarm is tested before native code and in loops, so a violated property
   stops the program before it has any further effect. Most functions therefore compile to the same
   text whatever the property is, and stay in the cache.

   A site is the number of a statement, and the shadow stack holds the sites of the calls under way.
   Before it includes this file, generated C defines these as 0 or 1:

       C2M_STEPPING   every step tests the alarm
       C2M_CRASHING   a property sees the state in which the program crashes
       C2M_THREADS    threads take turns
       C2M_REGISTERS  the count of steps and the top of the shadow stack live in registers
       C2M_THUNKS     and there is no red zone, no thread and no `target` attribute
       C2M_MARKS_BASE the address of the marks lives in a third register
       C2M_UNWINDS    pthread_exit or a library's exception may unwind through a callback */
#ifndef C2M_MONITOR_H
#define C2M_MONITOR_H

#pragma GCC visibility push(hidden)

typedef __UINT64_TYPE__ c2m_u64;

enum {
    C2M_PROPERTIES = 64,
    C2M_ATOMS = 64,
    C2M_OPERANDS = 64,
    C2M_VARIABLES = 3,
    C2M_CELLS = 32,
    C2M_RAISED = 16,
    C2M_HELD = 8,
    C2M_MARKS = 1 << 16, /* so that one instruction takes the remainder */
    C2M_MARKS_REPEATED = 1 << 12,
    C2M_WIDEST_STORE = 32,
    C2M_LONGEST_SCAN = 512, /* of marks; past it, reading the atoms again is quicker */
    C2M_RECYCLING = 1,      /* an event; 0 is none */
};

/* An atom that is true where the quantified variables in `bound` have these values. */
typedef struct c2m_Match {
    c2m_u64 values[C2M_VARIABLES];
    unsigned atom, bound;
} c2m_Match;

/* What `prev` and `count` carry from one state to the next. */
typedef struct c2m_Cells {
    c2m_u64 known, values[C2M_CELLS];
} c2m_Cells;

/* The atoms of one property in one state. */
typedef struct c2m_Reading {
    /* Given to the reader. */
    unsigned raised[C2M_RAISED], raised_count; /* the events of the state */
    int has_crashed;
    c2m_Cells before;

    c2m_u64 letter; /* without the atoms that have quantified variables */
    c2m_u64 known;  /* the operands that have a value */
    unsigned match_count;
    c2m_Cells after;
    c2m_u64 values[C2M_OPERANDS];
    c2m_Match matches[C2M_ATOMS];
} c2m_Reading;

/* One way in which the quantified variables can be equal to one another. */
typedef struct c2m_World {
    unsigned char same_as[C2M_VARIABLES]; /* the first variable with that value */
    c2m_u64 letter;                       /* the atoms `x == y` that are true */
} c2m_World;

typedef struct c2m_Property {
    void (*read)(c2m_Reading *reading);
    const unsigned *formulas; /* the kind and the two operands of each Core */
    const unsigned *tracks, *obligations;
    const c2m_World *worlds;
    unsigned formula_count, track_count, obligation_count, world_count, variable_count, cell_count;
    c2m_u64 event_atoms;
    int is_timed;       /* it can tell how often a letter repeats */
    int is_all_events;  /* every atom is false in a state without an event */
    int judges_crashes; /* a run that a signal ends is whole */
} c2m_Property;

typedef struct c2m_Plan {
    const c2m_Property *properties;
    unsigned property_count;
    c2m_u64 exposed;   /* the properties that native code can affect */
    c2m_u64 recycling; /* those that name `recycled` */
    int is_stepping, has_registers;
    int is_by_hand;   /* MSVL that c2m did not write: a state is read again when it is complete */
    int may_unmap;    /* even the heap, the stack or its own data */
    int may_share;    /* memory with other processes */
    int counts_locks; /* a property names `holds` */
} c2m_Plan;

extern const c2m_Plan c2m_plan; /* generated */

/* For each local, argument or `inside` that an atom names: its address or 0, or the number of
   calls under way. The second array holds those of a library call that is returning. */
#define C2M_LOCAL_TLS __attribute__((tls_model("local-exec")))
extern __thread C2M_LOCAL_TLS unsigned long c2m_live[], c2m_returning[];
extern __thread C2M_LOCAL_TLS char c2m_kept_values[][16]; /* what the latter point to */

extern __thread C2M_LOCAL_TLS unsigned c2m_thread_number, c2m_held_count;
extern __thread void *c2m_held[C2M_HELD]; /* the mutexes of this thread */
extern void *c2m_recycled;
int c2m_is_freed(const void *block); /* and not yet recycled */

/* While native code runs, or a function that native code could call is being entered, these hold
   the count of steps and the top of the shadow stack. At other times the top is NULL. */
extern c2m_u64 c2m_saved_count;
extern __thread C2M_LOCAL_TLS unsigned *volatile c2m_saved_top;

extern c2m_u64 c2m_alarm;   /* the count of steps at which to call c2m_wake */
extern c2m_u64 c2m_exposed; /* as in the plan */
extern unsigned c2m_spins;

/* In each of these, `site` is that of the step, whose callers lie below `top`. With site 0 the
   step is the innermost of those calls. Those that return a count may have let other threads run.
   `properties` is a mask. */
c2m_u64 c2m_wake(unsigned *top, unsigned site, c2m_u64 count);
c2m_u64 c2m_spun(unsigned *top, unsigned site, c2m_u64 count);
void c2m_changed(unsigned *top, unsigned site, c2m_u64 state, c2m_u64 properties);

typedef enum c2m_Timing {
    C2M_COMPLETE,     /* nothing else belongs to the event's state */
    C2M_BEFORE_STORE, /* the next c2m_changed does */
    C2M_OPEN,         /* anything may, until the next step or event */
} c2m_Timing;

void c2m_event(unsigned *top, unsigned site, c2m_u64 state, c2m_u64 properties, unsigned event,
               c2m_Timing timing);

/* Native code has returned, and may have changed the memory that atoms read. */
void c2m_native_returned(unsigned *top, unsigned site, c2m_u64 state, int may_unmap);

/* Around a function that native code has called. The first sets c2m_saved_count, and returns the
   top of the shadow stack. */
typedef struct c2m_Callback {
    unsigned *saved_top;
    c2m_u64 saved_count, start;
    int has_claimed;
} c2m_Callback;

unsigned *c2m_enter_callback(c2m_Callback *callback);
void c2m_leave_callback(const c2m_Callback *callback, c2m_u64 count);

/* Before and after native code, during which another thread may run. */
void c2m_lend_turn(int will_block);
int c2m_claim_turn(void); /* whether the thread did not have it */

/* The program is about to end without destructors, or to be replaced; its top level has ended at
   that site; it is or is no longer in the child of a vfork. */
void c2m_exiting(void);
void c2m_executing(void);
void c2m_set_last_site(unsigned site);
void c2m_in_vfork(int is_inside);

/* A store of up to 1, 2, 4, ... bytes can reach what the atoms read only if the mark of its address
   has that bit. The first marks are repeated at the end, so that the stores to the members of one
   struct can share the remainder of its address. */
extern unsigned char c2m_marks[C2M_MARKS + C2M_MARKS_REPEATED];

/* The program may be about to unmap these bytes, or to map others in their place. */
void c2m_remapping(unsigned long start, unsigned long size);

/* An address that is known to be readable and marked. An epoch ends when memory may have been
   unmapped, and when the marks are forgotten. */
typedef struct c2m_Known {
    unsigned long address;
    c2m_u64 epoch;
} c2m_Known;

extern c2m_u64 c2m_epoch;

/* Returns whether the bytes can be read. If so, it marks them and updates `known`. */
int c2m_admit(c2m_Known *known, unsigned long address, unsigned long size, int may_fault);

/* Whether the string at the address is `text`; -1 if that cannot be read. */
int c2m_string_is(unsigned long address, const char *text, unsigned long size);

#pragma GCC visibility pop

int *c2m_errno(void) __asm__("__errno_location");

#define C2M_RARELY(condition) __builtin_expect(!!(condition), 0)
#define C2M_KNOWS(known, at) ((known)->address == (at) && (known)->epoch == c2m_epoch)

#ifdef C2M_STEPPING

/* As variables in memory these two would more than double the run time of an interpreter. */
#if C2M_REGISTERS
register c2m_u64 c2m_count __asm__("r15");
register unsigned *c2m_top __asm__("r14");
#else
extern __attribute__((visibility("hidden"))) c2m_u64 c2m_count;
extern __attribute__((visibility("hidden"))) unsigned *c2m_top;
#endif

/* A position-independent program would load this address again for each store. */
#if C2M_MARKS_BASE
register unsigned char *c2m_marks_base __asm__("r13");
#define C2M_SET_MARKS_BASE(base) (c2m_marks_base = (base))
#else
#define c2m_marks_base c2m_marks
#define C2M_SET_MARKS_BASE(base) (void)(base)
#endif

/* Between two calls a function counts its steps in a local, most of which gcc folds away.
   C2M_DEFER leaves C2M_NOW as it is, and makes the local a constant where paths meet. */
#if defined __OPTIMIZE__ && !C2M_STEPPING && !C2M_CRASHING
#define C2M_DECLARE_STEPS c2m_u64 c2m_steps = 0
#define C2M_COUNT c2m_steps++
#define C2M_NOW (c2m_count + c2m_steps)
#define C2M_SET_COUNT(count) (c2m_count = (count), c2m_steps = 0)
#define C2M_DEFER(steps) (c2m_count += c2m_steps - (steps), c2m_steps = (steps))
#else
#define C2M_DECLARE_STEPS
#define C2M_COUNT c2m_count++
#define C2M_NOW c2m_count
#define C2M_SET_COUNT(count) (c2m_count = (count))
#define C2M_DEFER(steps)
#endif
#define C2M_FLUSH_STEPS C2M_SET_COUNT(C2M_NOW)

/* With threads, `c2m_top` in memory is another's when the call returns. */
#define C2M_PAUSE(function, site)                                                                  \
    ({                                                                                             \
        unsigned *c2m_own = c2m_top;                                                               \
        C2M_SET_COUNT(function(c2m_own, site, C2M_NOW));                                           \
        c2m_top = c2m_own;                                                                         \
    })
#define C2M_SPIN(site) (C2M_RARELY(!--c2m_spins) ? (void)C2M_PAUSE(c2m_spun, site) : (void)0)

/* Even a call that is rarely made costs its function a frame and most registers. So these two go
   through thunks that change no general register. The last two operands make gcc bring r15 and r14
   up to date. AVX-512 has more registers than can be named here. */
#if C2M_THUNKS && defined __SSE2__ && !defined __AVX512F__ && !defined __APX_F__ &&                \
    !defined _SOFT_FLOAT
#define C2M_CLOBBERS                                                                               \
    "memory", "cc", "xmm0", "xmm1", "xmm2", "xmm3", "xmm4", "xmm5", "xmm6", "xmm7", "xmm8",        \
        "xmm9", "xmm10", "xmm11", "xmm12", "xmm13", "xmm14", "xmm15", "st", "st(1)", "st(2)",      \
        "st(3)", "st(4)", "st(5)", "st(6)", "st(7)"
#define C2M_THUNK(function, site, properties)                                                      \
    ({                                                                                             \
        __asm__ volatile("push{q} %0; push{q} %1; push{q} %2; call " #function                     \
                         "_thunk" ::"rme"((c2m_u64)(properties)),                                  \
                         "re"(C2M_NOW - c2m_count), "re"((c2m_u64)(site)), "r"(c2m_count),         \
                         "r"(c2m_top)                                                              \
                         : C2M_CLOBBERS);                                                          \
    })
#define C2M_WAKE(site) C2M_THUNK(c2m_wake, site, 0)
#define C2M_SELDOM_CHANGED(site, properties) C2M_THUNK(c2m_changed, site, properties)
#else
#define C2M_WAKE(site) (void)C2M_PAUSE(c2m_wake, site)
#define C2M_SELDOM_CHANGED C2M_CHANGED
#endif

#define C2M_CHANGED(site, properties) c2m_changed(c2m_top, site, C2M_NOW, properties)
#define C2M_POLL(site)                                                                             \
    (C2M_FLUSH_STEPS, C2M_RARELY(c2m_count >= c2m_alarm) ? C2M_WAKE(site) : (void)0)
#define C2M_STEP(site) (C2M_COUNT, C2M_POLL(site))

/* Leaves the site where the handler of a fault finds it. */
#define C2M_AT(site)                                                                               \
    ({                                                                                             \
        *(volatile unsigned *)c2m_top = (site);                                                    \
        __asm__ volatile("" ::: "memory");                                                         \
    })

#define C2M_PUSH(site) (C2M_FLUSH_STEPS, *c2m_top = (site), c2m_top++)
#define C2M_POP (c2m_top--)
#define C2M_CALLER_OR(site) (c2m_top[-1] ? 0 : (site))

/* Around a call that may lead to native code, or to a function that native code can call. The low
   bit of the saved top tells such a function that the program itself is the caller. */
#define C2M_SAVE(is_own)                                                                           \
    (*(volatile c2m_u64 *)&c2m_saved_count = C2M_NOW,                                              \
     c2m_saved_top = (unsigned *)((char *)c2m_top + (is_own)))
#define C2M_RESTORE (c2m_saved_top = 0, C2M_SET_COUNT(*(volatile c2m_u64 *)&c2m_saved_count))

#define C2M_NATIVE(site, will_block)                                                               \
    (C2M_POLL(site), C2M_PUSH(site), C2M_SAVE(0), C2M_THREADS ? c2m_lend_turn(will_block) : (void)0)
#define C2M_BACK(top) (C2M_THREADS ? (void)c2m_claim_turn() : (void)0, C2M_RESTORE, c2m_top = (top))
#define C2M_MAY_HAVE_WRITTEN(site, may_unmap)                                                      \
    (C2M_RARELY(c2m_exposed) ? c2m_native_returned(c2m_top, site, C2M_NOW, may_unmap) : (void)0)

/* What the caller had in the registers. Native code expects them back. */
typedef struct c2m_Outer {
    int is_native;
    c2m_u64 count;
    unsigned *saved_top, *top;
    unsigned char *marks_base;
} c2m_Outer;

static inline void c2m_give_back(const c2m_Outer *outer)
{
    if (C2M_RARELY(outer->is_native)) {
        c2m_count = outer->count;
        c2m_top = outer->top;
        C2M_SET_MARKS_BASE(outer->marks_base);
    }
}

/* It also follows C2M_LEAVE, and then has nothing left to change. */
static inline void c2m_end_callback(const c2m_Outer *outer)
{
    c2m_give_back(outer);
    if (C2M_RARELY(outer->is_native && outer->saved_top))
        c2m_saved_top = outer->saved_top;
}

#if C2M_UNWINDS
#define C2M_ON_UNWINDING __attribute__((cleanup(c2m_end_callback)))
#else
#define C2M_ON_UNWINDING
#endif

#define C2M_ENTER                                                                                  \
    const c2m_Outer c2m_outer C2M_ON_UNWINDING = {!((unsigned long)c2m_saved_top & 1), c2m_count,  \
                                                  c2m_saved_top, c2m_top, c2m_marks_base};         \
    c2m_Callback c2m_callback;                                                                     \
    if (C2M_RARELY(c2m_outer.is_native)) {                                                         \
        c2m_top = c2m_enter_callback(&c2m_callback);                                               \
        C2M_SET_MARKS_BASE(c2m_marks);                                                             \
    }                                                                                              \
    C2M_RESTORE
#define C2M_LEAVE                                                                                  \
    if (C2M_RARELY(c2m_outer.is_native)) {                                                         \
        c2m_u64 c2m_last_count = c2m_count;                                                        \
        c2m_give_back(&c2m_outer);                                                                 \
        c2m_leave_callback(&c2m_callback, c2m_last_count);                                         \
    }

#define C2M_IS_READ(address, offset, size)                                                         \
    C2M_RARELY(                                                                                    \
        (c2m_marks_base + (offset))[(unsigned long)((char *)(address) - (offset)) % C2M_MARKS] &   \
        (size))

static inline int c2m_any_marked(const char *start, unsigned long size)
{
    if (size > C2M_LONGEST_SCAN)
        return 1;
    unsigned long done = 0;
    do
        if (C2M_IS_READ(start + done, 0, C2M_WIDEST_STORE))
            return 1;
    while ((done += C2M_WIDEST_STORE) < size);
    return 0;
}

#define C2M_COPY(to, from, count)                                                                  \
    for (int c2m_i = 0; c2m_i < (count); c2m_i++)                                                  \
    (to)[c2m_i] = (from)[c2m_i]

/* For the readers and their helpers, which return 0 where a term has no value. */
#ifdef __SIZEOF_INT128__
#define C2M_WIDEST_SIGNED __int128
#else
#define C2M_WIDEST_SIGNED long long
#endif
#define C2M_WIDEST unsigned C2M_WIDEST_SIGNED
#define C2M_NEED(condition)                                                                        \
    ({                                                                                             \
        if (C2M_RARELY(!(condition)))                                                              \
            return 0;                                                                              \
    })
#define C2M_ADMIT(address, size, may_fault)                                                        \
    ({                                                                                             \
        static c2m_Known c2m_known;                                                                \
        C2M_NEED(C2M_KNOWS(&c2m_known, address) ||                                                 \
                 c2m_admit(&c2m_known, address, size, may_fault));                                 \
    })
#define C2M_RECAST(from, to, value)                                                                \
    ((union {                                                                                      \
         from c2m_given;                                                                           \
         to c2m_wanted;                                                                            \
     }){value}                                                                                     \
         .c2m_wanted)
#define C2M_PEEK(type, address)                                                                    \
    (((const struct __attribute__((packed, may_alias)) { type c2m_it; } *)(address))->c2m_it)

static inline int c2m_is_raised(const c2m_Reading *reading, unsigned event)
{
    for (unsigned i = 0; i < reading->raised_count; i++)
        if (reading->raised[i] == event)
            return 1;
    return 0;
}

#endif

#endif
