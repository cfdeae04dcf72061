#include "report/json-values.h"

#include "support/quote.h"

json_t *json_text(const char *text)
{
    return text ? json_string(utf8_repaired(text)) : json_null();
}

json_t *json_bytes(const char *bytes, size_t length)
{
    Buffer text = {0};
    for (const unsigned char *at = (const unsigned char *)bytes; length--; at++) {
        if (*at >= 0x80)
            buffer_putc(&text, (char)(0xc0 | *at >> 6));
        buffer_putc(&text, (char)(*at >= 0x80 ? *at & 0xbf : *at));
    }
    json_t *result = json_stringn(buffer_text(&text), text.length);
    buffer_release(&text);
    return result;
}

bool bytes_in(const json_t *value, Buffer *out)
{
    const unsigned char *at = (const unsigned char *)json_string_value(value);
    for (; at && *at && *at < 0xc4; at += *at >= 0x80 ? 2 : 1)
        buffer_putc(out, (char)(*at >= 0x80 ? *at << 6 | (at[1] & 0x3f) : *at));
    return at && !*at;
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
