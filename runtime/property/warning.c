/* The list of warnings about the property. */
#include "property/warning.h"

#include "source/diagnostic.h"

#include <stdarg.h>
#include <stdlib.h>

Warnings property_warnings;

void property_warn(Place place, const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        internal_fault("out of memory");
    va_end(arguments);
    Name kept = intern(text);
    free(text);
    FOR_EACH (earlier, property_warnings)
        if (earlier.text == kept)
            return;
    PUSH(&permanent, property_warnings, ((Warning){place, kept}));
}

void warnings_show(void)
{
    static int shown;
    for (; shown < property_warnings.count; shown++)
        report_warning(property_warnings.items[shown].place, "%s",
                       property_warnings.items[shown].text);
}
