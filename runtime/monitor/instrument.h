/* Puts the monitor into a program, through the hooks of the C generator. */
#ifndef C2M_INSTRUMENT_H
#define C2M_INSTRUMENT_H

#include "compile/compile.h"
#include "monitor/sites.h"
#include "property/property.h"

Hooks instrument(const Program *program, const Sites *sites, const Property *property);

#endif
