/* Prints statements and whole files, as docs/format.md describes them. */
#include "msvl/printer.h"

#include "support/quote.h"

/* How tightly statements bind. */
typedef enum Level { SEQUENCE, CHOICE, CONJUNCTION, SINGLE } Level;

static void print_stmt(Printer *printer, const MsvlStmt *stmt);

/* The paper leaves framing implicit. */
static const MsvlStmt *visible(const Printer *printer, const MsvlStmt *stmt)
{
    while (stmt->kind == MS_FRAME && printer->dialect == DIALECT_PAPER)
        stmt = stmt->body;
    return stmt;
}

static Level level_of(const MsvlStmt *stmt)
{
    switch (stmt->kind) {
    case MS_SEQUENCE:
        return SEQUENCE;
    case MS_OR:
    case MS_PARALLEL:
        return CHOICE;
    case MS_AND:
        return CONJUNCTION;
    default:
        return SINGLE;
    }
}

static bool is_plain_empty(const MsvlStmt *stmt)
{
    return stmt->kind == MS_EMPTY && !stmt->is_return;
}

/* Whether the statement holds no block, and no C position but that of the current line. */
static bool stays_on_line(const Printer *printer, const MsvlStmt *stmt)
{
    if (is_plain_empty(stmt) || stmt->kind == MS_SKIP)
        return true;
    if (stmt->body || stmt->kind == MS_SEQUENCE || stmt->kind == MS_STRUCT ||
        stmt->kind == MS_FUNCTION || !line_can_hold(printer, stmt->origin))
        return false;
    if (level_of(stmt) != SINGLE)
        FOR_EACH (part, stmt->parts)
            if (!stays_on_line(printer, part))
                return false;
    return true;
}

static void print_indented(Printer *printer, const MsvlStmt *stmt)
{
    printer->depth++;
    line_next(printer);
    print_stmt(printer, stmt);
    printer->depth--;
    line_next(printer);
}

static void print_enclosed(Printer *printer, const MsvlStmt *stmt, const char brackets[2])
{
    put_char(printer, brackets[0]);
    if (stays_on_line(printer, stmt))
        print_stmt(printer, stmt);
    else
        print_indented(printer, stmt);
    put_char(printer, brackets[1]);
}

static void print_at_level(Printer *printer, const MsvlStmt *stmt, Level least)
{
    stmt = visible(printer, stmt);
    if (level_of(stmt) < least)
        print_enclosed(printer, stmt, "()");
    else
        print_stmt(printer, stmt);
}

/* `;` and `and` are associative, so only the groups that a person wrote are kept. */
static bool keeps_groups(const Printer *printer)
{
    return printer->file->kind == MSVL_FOREIGN;
}

static void print_joined(Printer *printer, MsvlStmts parts, const char *joiner, Level least)
{
    FOR_EACH (part, parts) {
        if (part_index) {
            put(printer, joiner);
            if (part->kind == MS_SKIP) {
                put_char(printer, ' ');
            } else if (line_can_hold(printer, part->origin) &&
                       (part->kind != MS_DECLARE || keeps_groups(printer))) {
                put_char(printer, ' ');
                line_allow_break(printer, -1);
            } else {
                line_next(printer);
            }
        }
        print_at_level(printer, part, least);
    }
}

/* Prints a sequence up to its last statement, and returns that. Any other statement is its own
   last. */
static const MsvlStmt *print_all_but_last(Printer *printer, const MsvlStmt *stmt)
{
    for (stmt = visible(printer, stmt); stmt->kind == MS_SEQUENCE;) {
        for (int i = 0; i < stmt->parts.count - 1; i++) {
            print_at_level(printer, stmt->parts.items[i],
                           keeps_groups(printer) ? CHOICE : SEQUENCE);
            put_char(printer, ';');
            line_next(printer);
        }
        stmt = visible(printer, LAST(stmt->parts));
        if (keeps_groups(printer))
            break;
    }
    return stmt;
}

/* An `if` that is all of an else branch continues its line, so a chain stays flat. The loop
   also follows an `if` that ends an else branch: both can nest as deeply as a function is long. */
static void print_if(Printer *printer, const MsvlStmt *stmt)
{
    static const MsvlStmt nothing = {.kind = MS_EMPTY};
    VEC(bool) is_flat = {0};
    while (stmt) {
        line_set_origin(printer, stmt->origin);
        print_test(printer, stmt->value);
        put(printer, "then {");
        const MsvlStmt *rest = stmt->otherwise;
        if (!rest && printer->file->kind != MSVL_FOREIGN)
            rest = &nothing;
        bool is_short =
            stays_on_line(printer, stmt->body) && (!rest || stays_on_line(printer, rest));
        if (is_short) {
            line_allow_break(printer, -2);
            print_stmt(printer, stmt->body);
        } else {
            print_indented(printer, stmt->body);
        }
        put(printer, rest ? "} else {" : "}");
        if (!rest)
            break;
        is_short = is_plain_empty(rest) || (is_short && stays_on_line(printer, rest));
        PUSH(&printer->arena, is_flat, rest->kind == MS_IF || is_short);
        if (!LAST(is_flat)) {
            printer->depth++;
            line_next(printer);
        }
        rest = print_all_but_last(printer, rest);
        stmt = rest->kind == MS_IF ? rest : NULL;
        if (!stmt)
            print_at_level(printer, rest, CHOICE);
    }
    for (int i = is_flat.count - 1; i >= 0; i--) {
        if (!is_flat.items[i]) {
            printer->depth--;
            line_next(printer);
        } else if (i < is_flat.count - 1) {
            line_allow_break(printer, 0);
        }
        put_char(printer, '}');
    }
}

static void print_function(Printer *printer, const MsvlFunction *function)
{
    const MsvlFunction *outer = printer->function;
    printer->function = function;
    line_set_origin(printer, function->symbol->origin);
    print_function_head(printer, function);
    put(printer, " {");
    print_indented(printer, function->body);
    put_char(printer, '}');
    printer->function = outer;
}

static void print_applied(Printer *printer, const char *word, const MsvlExpr *value)
{
    put(printer, word);
    put_char(printer, '(');
    print_expr(printer, value);
    put_char(printer, ')');
}

static void print_listing(Printer *printer, const char *word, MsvlExprs expressions)
{
    put(printer, word);
    line_open(printer, '(');
    print_expressions(printer, expressions);
    line_close(printer, ')');
}

static void print_block(Printer *printer, const char *before, const MsvlStmt *body)
{
    put(printer, before);
    print_enclosed(printer, body, "{}");
}

/* A part of a list with commas, which a declaration at its end would take for its own. */
static void print_listed(Printer *printer, const MsvlStmt *stmt)
{
    const MsvlStmt *last = visible(printer, stmt);
    while (level_of(last) != SINGLE)
        last = visible(printer, LAST(last->parts));
    if (last->kind == MS_DECLARE || last->kind == MS_EXTERN)
        print_enclosed(printer, stmt, "()");
    else
        print_at_level(printer, stmt, CHOICE);
}

/* The statements that only people and other tools write. */
static void print_temporal(Printer *printer, const MsvlStmt *stmt)
{
    static const char *const words[] = {
        [MS_LEN] = "len",   [MS_AWAIT] = "await", [MS_NEXT] = "next",     [MS_ALWAYS] = "alw",
        [MS_KEEP] = "keep", [MS_FIN] = "fin",     [MS_OUTPUT] = "output", [MS_INPUT] = "input",
    };
    switch (stmt->kind) {
    case MS_DO:
        print_block(printer, "do ", stmt->body);
        print_applied(printer, " while", stmt->value);
        break;
    case MS_REPEAT:
        print_block(printer, "repeat ", stmt->body);
        print_applied(printer, " until ", stmt->value);
        break;
    case MS_TIMES:
        put(printer, "for ");
        print_expr(printer, stmt->value);
        print_block(printer, " times do ", stmt->body);
        break;
    case MS_FOR:
        put(printer, "for(");
        print_listed(printer, stmt->parts.items[0]);
        put_char(printer, ',');
        print_expr(printer, stmt->value);
        put_char(printer, ',');
        print_listed(printer, stmt->parts.items[1]);
        print_block(printer, ") ", stmt->body);
        break;
    case MS_LEN:
    case MS_AWAIT:
        print_applied(printer, words[stmt->kind], stmt->value);
        break;
    case MS_PARALLEL:
    case MS_OR:
        print_joined(printer, stmt->parts, stmt->kind == MS_OR ? " or" : " ||", CONJUNCTION);
        break;
    case MS_PROJECTION:
        put_char(printer, '{');
        FOR_EACH (part, stmt->parts) {
            put(printer, part_index ? ", " : "");
            print_listed(printer, part);
        }
        print_block(printer, "} prj ", stmt->body);
        break;
    case MS_LOCAL:
        put(printer, "local ");
        print_expressions(printer, stmt->expressions);
        print_block(printer, ":", stmt->body);
        break;
    case MS_OUTPUT:
    case MS_INPUT:
        print_listing(printer, words[stmt->kind], stmt->expressions);
        break;
    default:
        put(printer, words[stmt->kind]);
        print_enclosed(printer, stmt->body, "()");
    }
}

static void print_stmt(Printer *printer, const MsvlStmt *stmt)
{
    stmt = print_all_but_last(printer, stmt);
    if (stmt->kind != MS_FRAME && stmt->kind != MS_STRUCT && !is_plain_empty(stmt))
        line_set_origin(printer, stmt->origin);
    if (stmt->is_return && !msvl_says_return(stmt, printer->function))
        put(printer, "/*@ return */ ");
    if (stmt->initialises) {
        put(printer, "/*@ initialises ");
        print_name(printer, stmt->initialises);
        put(printer, " */ ");
    }
    switch (stmt->kind) {
    case MS_EMPTY:
        put(printer, "empty");
        break;
    case MS_SKIP:
        put(printer, "skip");
        break;
    case MS_ASSIGN:
    case MS_ASSIGN_NOW:
        print_expr(printer, stmt->target);
        put(printer, stmt->kind == MS_ASSIGN ? ":=" : "<==");
        print_assigned(printer, stmt->value);
        break;
    case MS_CALL:
        print_expr(printer, stmt->value);
        break;
    case MS_IF:
        print_if(printer, stmt);
        break;
    case MS_WHILE:
        print_applied(printer, "while", stmt->value);
        print_block(printer, " ", stmt->body);
        break;
    case MS_SEQUENCE: /* a group at the end of another */
        print_enclosed(printer, stmt, "()");
        break;
    case MS_AND:
        print_joined(printer, stmt->parts, " and", keeps_groups(printer) ? SINGLE : CONJUNCTION);
        break;
    case MS_FRAME:
        print_listing(printer, "frame", stmt->expressions);
        put(printer, " and (");
        print_indented(printer, stmt->body);
        put_char(printer, ')');
        break;
    case MS_DECLARE:
        print_declarators(printer, stmt->declarators);
        break;
    case MS_EXTERN:
        put(printer, "extern ");
        print_symbol(printer, stmt->symbol);
        break;
    case MS_STRUCT:
        print_struct(printer, stmt->defined->record);
        break;
    case MS_FUNCTION:
        print_function(printer, stmt->function);
        break;
    default:
        print_temporal(printer, stmt);
    }
}

static void print_header_line(Buffer *out, const char *word, const char *text)
{
    if (!text)
        return;
    buffer_printf(out, "//@ %s ", word);
    quote_comment(out, text);
    buffer_putc(out, '\n');
}

static void print_rejection(Printer *printer, const Rejection *rejection)
{
    put_char(printer, ' ');
    print_position(printer, rejection->place);
    put_char(printer, ' ');
    quote_comment(printer->out, rejection->reason);
}

static void print_enumerators(Buffer *out, MsvlEnumerators enumerators)
{
    enum { FULL_LINE = 72 };
    for (int i = 0; i < enumerators.count; buffer_putc(out, '\n')) {
        size_t start = out->length;
        buffer_puts(out, "//@ enum");
        for (uint64_t next = 0; i < enumerators.count && out->length - start < FULL_LINE; i++) {
            int64_t value = enumerators.items[i].value;
            buffer_putc(out, ' ');
            quote_comment(out, enumerators.items[i].name);
            if ((uint64_t)value != next)
                buffer_printf(out, "=%lld", (long long)value);
            next = (uint64_t)value + 1;
        }
    }
}

/* The header lines that follow the list of C files, and may add to it. */
static void print_comments(Printer *printer)
{
    const MsvlFile *file = printer->file;
    print_header_line(printer->out, "flags", printer->flags);
    FOR_EACH (rewrite, file->rewrites) {
        put(printer, "//@ rewrote ");
        quote_comment(printer->out, rewrite.form);
        buffer_printf(printer->out, " %d\n", rewrite.count);
    }
    print_enumerators(printer->out, file->enumerators);
    FOR_EACH (folder, file->library_folders)
        print_header_line(printer->out, "search", folder);
    FOR_EACH (library, file->libraries)
        print_header_line(printer->out, "needs", library);
    FOR_EACH (option, file->link_options)
        print_header_line(printer->out, "option", option);
    if (file->rejection) {
        put(printer, "//@ rejected unit");
        print_rejection(printer, file->rejection);
        line_end_comment(printer);
    }
    FOR_EACH (symbol, file->commented) {
        put(printer, symbol->rejection  ? "//@ rejected "
                     : symbol->alias_of ? "//@ alias "
                                        : "//@ library ");
        print_symbol(printer, symbol);
        if (symbol->rejection)
            print_rejection(printer, symbol->rejection);
        else if (symbol->alias_of)
            buffer_printf(printer->out, " = %s", symbol->alias_of->name);
        line_end_comment(printer);
    }
}

static void print_header(Buffer *out, const Printer *printer)
{
    const MsvlFile *file = printer->file;
    buffer_printf(out, "//@ c2m %s %d %s", file->kind == MSVL_UNIT ? "unit" : "program",
                  MSVL_FORMAT_VERSION, spell(printer, "mc", "paper"));
    if (file->target && !target_is_host(file->target))
        buffer_printf(out, " %s", file->target->name);
    buffer_putc(out, '\n');
    print_header_line(out, "source", file->source);
    print_header_line(out, "object", file->object);
    print_header_line(out, "directory", file->directory);
    FOR_EACH (named, printer->files)
        print_header_line(out, intern_printf("file %s", named->alias), named->path);
}

/* Boyer and Moore's vote, which finds the flags that most functions have. */
typedef struct Vote {
    Name flags;
    int lead;
} Vote;

static bool vote_for_flags(MsvlStmt *stmt, void *context)
{
    Vote *vote = context;
    if (stmt->kind != MS_FUNCTION)
        return true;
    if (!vote->lead)
        vote->flags = stmt->function->symbol->flags;
    vote->lead += vote->flags == stmt->function->symbol->flags ? 1 : -1;
    return false;
}

void msvl_print_file(Buffer *out, const MsvlFile *file, Dialect dialect)
{
    /* The header lists the C files, which are known only once the rest is printed. */
    Buffer rest = {0};
    Vote vote = {0};
    msvl_walk(file->body, &(MsvlVisitor){.stmt = vote_for_flags, .context = &vote});
    Printer printer = {.out = &rest, .dialect = dialect, .file = file, .flags = vote.flags};
    if (file->kind != MSVL_FOREIGN)
        print_comments(&printer);
    if (file->property)
        buffer_printf(&rest, "</%s/>\n", file->property);
    printer.line_start = rest.length;
    if (file->body)
        print_stmt(&printer, file->body);
    else
        put(&printer, "empty");
    line_next(&printer);
    if (file->kind != MSVL_FOREIGN) {
        print_header(out, &printer);
        put(&printer, "//@ end\n");
    }
    buffer_add(out, rest.bytes, rest.length);
    buffer_release(&rest);
    arena_release(&printer.arena);
}
