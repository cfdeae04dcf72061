/* What generated C and the runtime library share about the run as a whole. Like the other headers
   that generated C includes, it includes no system header. A place is "FILE:LINE:COLUMN". */
#ifndef C2M_RUN_H
#define C2M_RUN_H

typedef __SIZE_TYPE__ c2m_size;

#ifdef __SIZEOF_INT128__
typedef unsigned __int128 c2m_widest;
#else
typedef unsigned long long c2m_widest;
#endif

/* Has a function called before any constructor, with main's three arguments. */
#define C2M_AT_START(function)                                                                     \
    __attribute__((section(".preinit_array"), used)) static void *function##_entry = function

void c2m_protect_constants(void);

extern int c2m_status; /* with which the top-level statement ends */

/* Above zero inside an external call that hides its states. */
extern __thread int c2m_hidden;

/* The number of the current state. Only a program that may turn out to have no model counts. It
   runs on inside an external call, and is set back afterwards. */
extern __thread unsigned long long c2m_state;

extern __thread struct c2m_thread *c2m_running; /* NULL while nothing runs side by side */

struct c2m_hiding {
    int is_hiding;
    struct c2m_thread *running;
    unsigned long long state;
};

struct c2m_hiding c2m_hide(int is_hiding);
void c2m_unhide(struct c2m_hiding hiding);

/* These report at the current state, and end the process with status 2. `other` is the place of
   the statement on the other side of a contradiction, or NULL. */
__attribute__((noreturn, cold)) void c2m_fail(const char *place, const char *reason);
__attribute__((noreturn, cold)) void c2m_no_model_at(const char *place, const char *reason,
                                                     const char *other);

/* Whether two values differ in a byte that both would be stored to. */
int c2m_values_differ(const void *at, const void *value, c2m_size size, const void *other_at,
                      const void *other_value, c2m_size other_size);
void c2m_check_stores(const char *place, const void *at, const void *value, c2m_size size,
                      const char *other_place, const void *other_at, const void *other_value,
                      c2m_size other_size);

/* A monitor may define these two. The first picks a branch of the `or` on that line of the MSVL
   text, and by default gives 0. The second is told that there is no model, before that is
   reported. */
int c2m_choose(int branches, int line);
void c2m_no_model(void);

/* history.c */
extern const int c2m_history_depth;
extern void (*c2m_after_hiding)(void);
void c2m_remember(const void *at, c2m_size size); /* before a store */

/* Reads what was at an address that many states ago. `has_left` says that c2m_state already
   counts the state after the reader's. */
void c2m_recall(const char *place, void *value, const void *at, c2m_size size, int states,
                int has_left);

/* thread-local.c */
void c2m_set_for_new_threads(const void *variable, c2m_size size);

/* io.c. A monitor may define the first, which is told that `input` has failed. */
void c2m_no_input(void);
void c2m_output_integer(c2m_widest value, int is_signed);
long long c2m_input_integer(const char *place);
long double c2m_input_real(const char *place);
char c2m_input_character(const char *place);
void c2m_input_word(char *word, c2m_size size, const char *place);

#endif
