/* Puts the monitor into a program, through the hooks of the C generator. */
#ifndef C2M_INSTRUMENT_H
#define C2M_INSTRUMENT_H

#include "compile/compile.h"
#include "verify/catalog.h"
#include "verify/property.h"

Hooks instrument(const Catalog *catalog, const Property *property);

#endif
