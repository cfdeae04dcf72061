/* Faults of c2m itself, as opposed to faults in its input. */
#ifndef C2M_FATAL_H
#define C2M_FATAL_H

#define PRINTF_LIKE(text, first) __attribute__((format(__printf__, text, first)))

/* When set, receives the message and must not return. The plugin uses it to turn a fault into
   a rejection, because a fault of ours must not stop the user's build. */
extern void (*internal_fault_handler)(const char *message);

__attribute__((noreturn)) void internal_fault(const char *format, ...) PRINTF_LIKE(1, 2);

#endif
