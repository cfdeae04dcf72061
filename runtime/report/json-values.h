/* What all reports in JSON share. */
#ifndef C2M_JSON_VALUES_H
#define C2M_JSON_VALUES_H

#include "support/buffer.h"
#include "support/name.h"

#include <jansson.h>

/* A string for any bytes, or null for NULL. */
json_t *json_text(const char *text);

/* Each byte is one character, so that text in any encoding can be had back. The second is false
   for a value that the first cannot give. */
json_t *json_bytes(const char *bytes, size_t length);
bool bytes_in(const json_t *value, Buffer *out);

/* Adds `file` and `line`, which are null for a place without a line, and returns the object. */
json_t *with_place(json_t *object, Place place);

#define GET json_object_get

static inline const char *text_at(const json_t *object, const char *key) /* NULL if it is none */
{
    return json_string_value(GET(object, key));
}

static inline long long number_at(const json_t *object, const char *key)
{
    return json_integer_value(GET(object, key));
}

static inline bool flag_at(const json_t *object, const char *key)
{
    return json_is_true(GET(object, key));
}

Place place_in(const json_t *object); /* the reverse of with_place */

#define FOR_EACH_ITEM(item, list)                                                                  \
    for (size_t item##_index = 0, item##_once = 1; item##_once; item##_once = 0)                   \
        for (json_t * item; ((item) = json_array_get(list, item##_index)); item##_index++)

/* Appends the value and a newline, and releases the value. The flags are json_dump's. */
void write_json(Buffer *out, json_t *value, size_t flags);

#endif
