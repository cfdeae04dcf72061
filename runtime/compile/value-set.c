/* A set is its spans in order, with a gap between each and the next. */
#include "compile/value-set.h"

#include <string.h>

enum { MAX_SPANS = 256 };

typedef struct Span {
    Wide low, high;
} Span;

struct ValueSet {
    int count;
    Span spans[];
};

static const ValueSet *set_from(Arena *arena, const Span *spans, int count)
{
    ValueSet *set = arena_alloc(arena, sizeof *set + count * sizeof *spans);
    set->count = count;
    memcpy(set->spans, spans, count * sizeof *spans);
    return set;
}

const ValueSet *set_of(Arena *arena, Wide low, Wide high)
{
    return set_from(arena, &(Span){low, high}, 1);
}

/* The first span that reaches `value` or lies above it, or the end. */
static int span_from(const ValueSet *set, Wide value)
{
    int first = 0, end = set->count;
    while (first < end) {
        int middle = (first + end) / 2;
        if (set->spans[middle].high < value)
            first = middle + 1;
        else
            end = middle;
    }
    return first;
}

bool set_meets(const ValueSet *set, Wide low, Wide high)
{
    int i = span_from(set, low);
    return low <= high && i < set->count && set->spans[i].low <= high;
}

bool set_is_within(const ValueSet *set, Wide low, Wide high)
{
    return !set->count || (set->spans[0].low >= low && set->spans[set->count - 1].high <= high);
}

bool set_includes(const ValueSet *set, const ValueSet *part)
{
    for (int i = 0; set != part && i < part->count; i++) {
        int at = span_from(set, part->spans[i].high);
        if (at == set->count || set->spans[at].low > part->spans[i].low)
            return false;
    }
    return true;
}

const ValueSet *set_union(Arena *arena, const ValueSet *one, const ValueSet *other)
{
    Span spans[2 * MAX_SPANS];
    int count = 0;
    for (int i = 0, j = 0; i < one->count || j < other->count;) {
        bool is_first =
            j == other->count || (i < one->count && one->spans[i].low < other->spans[j].low);
        Span span = is_first ? one->spans[i++] : other->spans[j++];
        if (!count || span.low > spans[count - 1].high + 1)
            spans[count++] = span;
        else if (span.high > spans[count - 1].high)
            spans[count - 1].high = span.high;
    }
    if (count > MAX_SPANS)
        return set_of(arena, spans[0].low, spans[count - 1].high);
    return set_from(arena, spans, count);
}

static void add_span(Span *spans, int *count, Span span, Wide low, Wide high)
{
    span.low = span.low > low ? span.low : low;
    span.high = span.high < high ? span.high : high;
    if (span.low <= span.high)
        spans[(*count)++] = span;
}

const ValueSet *set_restricted(Arena *arena, const ValueSet *set, Wide low, Wide high,
                               bool is_inside)
{
    if (!is_inside && (set->count == MAX_SPANS || low > high))
        return set;
    Span spans[MAX_SPANS];
    int count = 0;
    for (int i = 0; i < set->count; i++) {
        Span span = set->spans[i];
        if (is_inside) {
            add_span(spans, &count, span, low, high);
        } else {
            add_span(spans, &count, span, span.low, low - 1);
            add_span(spans, &count, span, high + 1, span.high);
        }
    }
    return set_from(arena, spans, count);
}
