#include "support/fatal.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

void (*internal_fault_handler)(const char *message);

void internal_fault(const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (internal_fault_handler)
        internal_fault_handler(message);
    fprintf(stderr, "c2m: internal error: %s\n", message);
    exit(2);
}
