/* What all reports in JSON share. */
#ifndef C2M_JSON_VALUES_H
#define C2M_JSON_VALUES_H

#include "support/buffer.h"
#include "support/name.h"

#include <jansson.h>

/* A string for any bytes, or null for NULL. */
json_t *json_text(const char *text);

/* Adds `file` and `line`, which are null for a place without a line, and returns the object. */
json_t *with_place(json_t *object, Place place);

/* Appends the value and a newline, and releases the value. The flags are json_dump's. */
void write_json(Buffer *out, json_t *value, size_t flags);

#endif
