/* The list of warnings about the property. */
#include "verify/remark.h"

#include "read/diagnostic.h"

#include <stdarg.h>

Remarks remarks;

void remark(Place place, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        internal_fault("out of memory");
    va_end(arguments);
    PUSH(&lasting, remarks, ((Remark){place, text}));
}

void remarks_show(void)
{
    static int shown;
    for (; shown < remarks.count; shown++)
        report_warning(remarks.items[shown].place, "%s", remarks.items[shown].text);
}
