#include "report/json-values.h"

#include "support/quote.h"

json_t *json_text(const char *text)
{
    return text ? json_string(utf8_repaired(text)) : json_null();
}

json_t *with_place(json_t *object, Place place)
{
    json_object_set_new(object, "file", json_text(place.line ? place.file : NULL));
    json_object_set_new(object, "line", place.line ? json_integer(place.line) : json_null());
    return object;
}

static int add_json(const char *bytes, size_t length, void *buffer)
{
    buffer_add(buffer, bytes, length);
    return 0;
}

void write_json(Buffer *out, json_t *value, size_t flags)
{
    json_dump_callback(value, add_json, out, flags);
    buffer_putc(out, '\n');
    json_decref(value);
}

Place place_in(const json_t *object)
{
    const char *file = text_at(object, "file");
    return (Place){file ? intern(file) : NULL, (int)number_at(object, "line"),
                   (int)number_at(object, "column")};
}
