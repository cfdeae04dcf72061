/* What `c2m report` tells of a translation. docs/commands.md lists the fields. */
#ifndef C2M_TRANSLATION_H
#define C2M_TRANSLATION_H

#include "link/unit.h"
#include "report/json-values.h"

json_t *translation_as_json(Units units, MsvlFiles programs);
void print_translation(const json_t *report); /* on stdout */

#endif
