/* The printer's lines: their indentation, where long ones break, and the C position at the end. */
#include "msvl/printer.h"

#include "support/file.h"

#include <string.h>

/* Indentation stops growing, so that the size of the output stays linear in that of the tree. */
enum { WIDTH = 100, INDENT = 2, MOST_INDENT = 40, CONTINUATION = 4, RANKS_PER_BRACKET = 16 };

void line_allow_break(Printer *printer, int rank)
{
    LineBreak here = {printer->out->length, printer->nesting * RANKS_PER_BRACKET + rank};
    PUSH(&printer->arena, printer->breaks, here);
}

void line_open(Printer *printer, char bracket)
{
    put_char(printer, bracket);
    printer->nesting++;
}

void line_close(Printer *printer, char bracket)
{
    put_char(printer, bracket);
    printer->nesting--;
}

void line_comma(Printer *printer)
{
    put_char(printer, ',');
    line_allow_break(printer, 0);
}

static Name new_alias(Printer *printer, Name path)
{
    static const char allowed[] =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.+-";
    char *base = arena_printf(&printer->arena, "%s", *path_base(path) ? path_base(path) : "_");
    for (char *at = base; *(at += strspn(at, allowed));)
        *at = '_';
    Name alias = intern(base);
    FileAlias *first = map_get(&printer->taken_aliases, alias);
    while (map_get(&printer->taken_aliases, alias))
        alias = intern_printf("%s+%d", base, ++first->copies);
    return alias;
}

void print_position(Printer *printer, Place origin)
{
    Name path = origin.file ? origin.file : intern("");
    FileAlias *file = map_get(&printer->aliases, path);
    if (!file) {
        file = NEW(&printer->arena, FileAlias);
        *file = (FileAlias){path, new_alias(printer, path), 1};
        map_put(&printer->arena, &printer->aliases, path, file);
        map_put(&printer->arena, &printer->taken_aliases, file->alias, file);
        PUSH(&printer->arena, printer->files, file);
    }
    put(printer, file->alias);
    put_char(printer, ':');
    buffer_decimal(printer->out, (uint64_t)origin.line);
}

bool line_can_hold(const Printer *printer, Place origin)
{
    return !origin.line || !printer->line_origin.line || same_line(origin, printer->line_origin);
}

void line_set_origin(Printer *printer, Place origin)
{
    if (!printer->line_origin.line && printer->file->kind != MSVL_FOREIGN)
        printer->line_origin = origin;
}

static void end_with_origin(Printer *printer)
{
    if (printer->line_origin.line && !same_line(printer->line_origin, printer->last_origin)) {
        printer->last_origin = printer->line_origin;
        put(printer, "  //@ ");
        print_position(printer, printer->line_origin);
    }
    put_char(printer, '\n');
}

static void indent(Printer *printer, int columns)
{
    static const char spaces[MOST_INDENT + CONTINUATION + 1] =
        "                                            ";
    buffer_add(printer->out, spaces, (size_t)columns);
}

/* Of the breaks from `first` on, the best that leaves a line neither too long nor very short. */
static int choose_break(const Printer *printer, int first, size_t start, size_t room)
{
    const LineBreak *breaks = printer->breaks.items;
    int best = first;
    for (int i = first + 1; i < printer->breaks.count && breaks[i].offset <= start + room; i++)
        if (breaks[i].rank <= breaks[best].rank || breaks[best].offset < start + room / 3)
            best = i;
    return best;
}

static void wrap(Printer *printer)
{
    Buffer *out = printer->out, line = {0};
    size_t origin = printer->line_start, start = origin, end = out->length, room = WIDTH;
    buffer_add(&line, out->bytes + origin, end - origin);
    out->length = origin;
    for (int next = 0; end - start > room && next < printer->breaks.count; next++) {
        next = choose_break(printer, next, start, room);
        size_t stop = printer->breaks.items[next].offset;
        buffer_add(out, line.bytes + (start - origin), stop - start);
        if (out->bytes[out->length - 1] == ' ')
            out->length--;
        end_with_origin(printer);
        indent(printer, printer->line_indent + CONTINUATION);
        room = (size_t)(WIDTH - printer->line_indent - CONTINUATION);
        start = stop;
    }
    buffer_add(out, line.bytes + (start - origin), end - start);
    buffer_release(&line);
}

void line_next(Printer *printer)
{
    if (printer->out->length - printer->line_start > WIDTH && printer->breaks.count)
        wrap(printer);
    end_with_origin(printer);
    printer->breaks.count = 0;
    printer->line_origin = (Place){0};
    printer->line_start = printer->out->length;
    printer->line_indent =
        printer->depth < MOST_INDENT / INDENT ? printer->depth * INDENT : MOST_INDENT;
    indent(printer, printer->line_indent);
}

void line_end_comment(Printer *printer)
{
    printer->breaks.count = 0;
    line_next(printer);
}
