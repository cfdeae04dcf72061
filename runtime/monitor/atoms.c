/* Writes terms as C. Memory is read by address and offset, and pointers are plain numbers, so the
   text needs none of the program's types. Whatever could fault or trap is tested first: then the
   function at hand returns 0, which means "no value" for an operand and false for an atom. */
#include "monitor/atoms.h"

#include "support/quote.h"

#include <inttypes.h>
#include <string.h>

typedef struct Writer {
    Buffer *out;     /* the function at hand */
    Buffer *helpers; /* what must come before it */
    Generator *gen;
    const Footprint *footprint;
    const Property *property;
    int index, *helper_count;
    Terms operands; /* those that have been read by now */
} Writer;

static void write_value(Writer *writer, const Term *term);

const char *monitor_type(const Type *type)
{
    if (type->kind == TY_POINTER)
        return "unsigned long";
    return type->kind == TY_BOOL ? "_Bool" : type_spelling(type->kind);
}

/* Writes `before`, the term's value in parentheses, and `after`. */
static void write_between(Writer *writer, const char *before, const Term *term, const char *after)
{
    buffer_printf(writer->out, "%s(", before);
    write_value(writer, term);
    buffer_printf(writer->out, ")%s", after);
}

/* In a struct on the heap, a last member of no or one element may have more. */
static bool has_bound(const Term *array)
{
    return array->type->length > (root_of(array)->kind == TERM_DEREF ? 1 : 0);
}

static void write_address(Writer *writer, const Term *term)
{
    Buffer *out = writer->out;
    switch (term->kind) {
    case TERM_GLOBAL:
        buffer_printf(out, "(unsigned long)&%s", c_variable(writer->gen, term->symbols.items[0]));
        break;
    case TERM_LOCAL:
    case TERM_ARGUMENT: {
        const Slot *slot = slot_of(writer->footprint, term);
        buffer_puts(out, "({ unsigned long c2m_at = ");
        if (slot && term->function->is_library)
            buffer_printf(out, "c2m_is_raised(c2m_reading, %d) ? c2m_returning[%d] : ",
                          scope_of(writer->footprint, term->function)->returns.number, slot->index);
        buffer_printf(out, slot ? "c2m_live[%d]" : "0", slot ? slot->index : 0);
        buffer_puts(out, "; C2M_NEED(c2m_at); c2m_at; })");
        break;
    }
    case TERM_ERRNO:
        buffer_puts(out, "(unsigned long)c2m_errno()");
        break;
    case TERM_MEMBER:
        write_address(writer, term->left);
        buffer_printf(out, " + %" PRIu64, term->number);
        break;
    case TERM_ELEMENT:
        write_address(writer, term->left);
        write_between(writer, " + ({ c2m_u64 c2m_index = ", term->right, "; ");
        if (has_bound(term->left))
            buffer_printf(out, "C2M_NEED(c2m_index < %" PRId64 "); ", term->left->type->length);
        buffer_printf(out, "(unsigned long)c2m_index * %" PRId64 "; })", type_size(term->type));
        break;
    default:
        write_value(writer, term->left);
    }
}

static bool may_fault(const Term *lvalue)
{
    for (; lvalue->kind == TERM_MEMBER || lvalue->kind == TERM_ELEMENT; lvalue = lvalue->left)
        if (lvalue->kind == TERM_ELEMENT && !has_bound(lvalue->left))
            return true;
    return lvalue->kind == TERM_DEREF ||
           (lvalue->kind == TERM_GLOBAL && lvalue->symbols.items[0]->is_weak);
}

/* Opens a block in which c2m_at is the address of the lvalue's `size` readable bytes. */
static void open_access(Writer *writer, const Term *lvalue, int64_t size)
{
    buffer_puts(writer->out, "({ unsigned long c2m_at = ");
    write_address(writer, lvalue);
    buffer_puts(writer->out, "; ");
    if (may_fault(lvalue) || is_exposed(writer->footprint->sites, lvalue) ||
        (root_of(lvalue)->kind == TERM_GLOBAL && root_of(lvalue) != lvalue))
        buffer_printf(writer->out, "C2M_ADMIT(c2m_at, %" PRId64 ", %d); ", size, may_fault(lvalue));
}

static void write_load(Writer *writer, const Term *term)
{
    if (!term->width) {
        open_access(writer, term, type_size(term->type));
        buffer_printf(writer->out, "C2M_PEEK(%s, c2m_at); })",
                      term->type->kind == TY_BOOL ? "unsigned char" : monitor_type(term->type));
        return;
    }
    int size = (term->bit + term->width + 7) / 8;
    open_access(writer, term, size);
    buffer_printf(writer->out,
                  "unsigned char c2m_bytes[17]; C2M_WIDEST c2m_bits = 0; "
                  "__builtin_memcpy(c2m_bytes, (void *)c2m_at, %1$d); "
                  "for (int c2m_i = %1$d; --c2m_i;) c2m_bits = c2m_bits << 8 | c2m_bytes[c2m_i]; "
                  "c2m_bits = c2m_bits << (8 - %2$d) | c2m_bytes[0] >> %2$d; "
                  "int c2m_spare = 8 * sizeof c2m_bits - %3$d; "
                  "(%4$s)((%5$s)(c2m_bits << c2m_spare) >> c2m_spare); })",
                  size, term->bit, term->width, monitor_type(term_value_type(term)),
                  type_is_signed(term->type) ? "C2M_WIDEST_SIGNED" : "C2M_WIDEST");
}

static int64_t stride(const Term *term)
{
    const Type *type = term_value_type(term);
    return type->kind == TY_POINTER ? type_size(type->target) : 0;
}

static void write_pointer_sum(Writer *writer, const Term *term)
{
    int64_t left = stride(term->left), right = stride(term->right);
    write_between(writer, left && right ? "((long)(" : "((", term->left, "");
    buffer_printf(writer->out, " * %" PRId64 "UL %s ", left ? 1 : right, operator_info[term->op].c);
    write_between(writer, "", term->right, "");
    if (left && right)
        buffer_printf(writer->out, ") / %" PRId64 ")", left);
    else
        buffer_printf(writer->out, " * %" PRId64 "UL))", right ? 1 : left);
}

static void write_binary(Writer *writer, const Term *term)
{
    Buffer *out = writer->out;
    Operator op = term->op;
    const char *sign = operator_info[op].c, *type = monitor_type(term->type);
    bool shifts = op == OP_SHL || op == OP_SHR;
    bool divides = (op == OP_DIV || op == OP_MOD) && type_is_integer(term->type);
    if ((op == OP_ADD || op == OP_SUB) && (stride(term->left) || stride(term->right))) {
        write_pointer_sum(writer, term);
        return;
    }
    if (!shifts && !divides) {
        write_between(writer, "(", term->left, sign);
        write_between(writer, "", term->right, ")");
        return;
    }
    buffer_printf(out, "({ %s c2m_left = ", type);
    write_between(writer, "", term->left, "; ");
    buffer_printf(out, "%s c2m_right = ", shifts ? "C2M_WIDEST" : type);
    write_between(writer, "", term->right, "; ");
    if (shifts)
        buffer_printf(out, "C2M_NEED(c2m_right < %" PRId64 "); ", type_size(term->type) * 8);
    else
        buffer_puts(out, "C2M_NEED(c2m_right); ");
    if (divides && type_is_signed(term->type)) /* the least number over -1 would trap */
        buffer_printf(out, "c2m_right == -1 ? %s : ", op == OP_DIV ? "-c2m_left" : "0");
    buffer_printf(out, "c2m_left %s c2m_right; })", sign);
}

static void write_value(Writer *writer, const Term *term)
{
    Buffer *out = writer->out;
    int operand = term_is_lvalue(term) ? terms_find(writer->operands, term) : -1;
    if (operand >= 0) {
        buffer_printf(out, "({ C2M_NEED(c2m_now->known >> %d & 1); c2m_now->c2m_%d; })", operand,
                      operand);
    } else if (term_is_lvalue(term) && type_is_scalar(term->type)) {
        write_load(writer, term);
    } else if (term_is_lvalue(term) || term->kind == TERM_ADDRESS) {
        write_address(writer, term->kind == TERM_ADDRESS ? term->left : term);
    } else if (term->kind == TERM_PREVIOUS || term->kind == TERM_COUNT) {
        const char *cells = term->kind == TERM_COUNT ? "after" : "before";
        buffer_printf(out,
                      "({ C2M_NEED(c2m_reading->%1$s.known >> %2$d & 1); C2M_RECAST(c2m_u64, %3$s, "
                      "c2m_reading->%1$s.values[%2$d]); })",
                      cells, terms_find(writer->property->cells, term), monitor_type(term->type));
    } else if (term->kind == TERM_THREAD) {
        buffer_puts(out, "(int)c2m_thread_number");
    } else if (term->kind == TERM_RECYCLED) {
        buffer_puts(out, "(unsigned long)c2m_recycled");
    } else if (term->kind == TERM_HELD) {
        buffer_printf(out, "({ C2M_NEED(c2m_held_count > %1$d); (unsigned long)c2m_held[%1$d]; })",
                      (int)term->number);
    } else if (term->kind == TERM_INTEGER) {
        buffer_printf(out, "(%s)%" PRIu64 "ULL", monitor_type(term->type), term->number);
    } else if (term->kind == TERM_REAL) {
        buffer_puts(out, c_double(term->digits));
    } else if (term->kind == TERM_UNARY) {
        write_between(writer, operator_info[term->op].c, term->left, "");
    } else if (term->kind == TERM_BINARY) {
        write_binary(writer, term);
    } else if (term->kind == TERM_CHOICE) {
        write_between(writer, "(", term->left, " ? ");
        write_between(writer, "", term->right, " : ");
        write_between(writer, "", term->otherwise, ")");
    } else {
        buffer_printf(out, "(%s)", monitor_type(term->type));
        write_between(writer, "", term->left, "");
    }
}

/* A helper is a function of its own, so that it can give up on a missing value. */
static Writer open_helper(Writer *outer, Buffer *text, const char *parameter)
{
    Writer writer = *outer;
    writer.out = text;
    buffer_printf(text, "(c2m_Reading *c2m_reading, struct c2m_Operands%d *c2m_now, %s)\n{\n",
                  writer.index, parameter);
    return writer;
}

/* Leaves the start of a call of it in the outer function. */
static void close_helper(Writer *outer, Buffer *text)
{
    Name name = intern_printf("c2m_term%d_%d", outer->index, ++*outer->helper_count);
    buffer_printf(outer->helpers, "static inline int %s%s;\n}\n", name, buffer_text(text));
    buffer_printf(outer->out, "%s(c2m_reading, c2m_now, ", name);
    buffer_release(text);
}

static void write_atom(Writer *writer, const Term *atom)
{
    Buffer *out = writer->out;
    if (term_is_event(atom)) {
        buffer_printf(out, "c2m_is_raised(c2m_reading, %d)", event_number(writer->footprint, atom));
    } else if (atom->kind == TERM_INSIDE) {
        buffer_printf(out, "c2m_live[%d] != 0", slot_of(writer->footprint, atom)->index);
    } else if (atom->kind == TERM_CRASHED) {
        buffer_puts(out, "c2m_reading->has_crashed");
    } else if (atom->kind == TERM_SAME) {
        buffer_printf(out, "c2m_x[%d] == c2m_x[%d]", (int)atom->number, atom->bit);
    } else if (atom->kind == TERM_EQUALS) {
        write_between(writer, intern_printf("c2m_x[%d] == (c2m_u64)", (int)atom->number),
                      atom->left, "");
    } else if (atom->kind == TERM_FREED) {
        write_between(writer, "c2m_is_freed((void *)", atom->left, ")");
    } else if (atom->kind == TERM_STREQ) {
        write_between(writer, "c2m_string_is(", atom->left, ", ");
        quote_c(out, atom->digits, strlen(atom->digits));
        buffer_printf(out, ", %zu) > 0", strlen(atom->digits) + 1);
    } else if (atom->kind == TERM_ALIVE && !type_is_scalar(atom->left->type)) {
        open_access(writer, atom->left, 1);
        buffer_puts(out, "1; })");
    } else if (atom->kind == TERM_ALIVE) {
        write_between(writer, "(void)", atom->left, ", 1");
    } else {
        write_between(writer, "", atom, " != 0");
    }
}

/* A formula about one state. `c2m_x` holds the values of the quantified variables in it. */
static void write_truth(Writer *writer, const Term *term)
{
    static const char *const joiners[] = {
        [TERM_AND] = "&&", [TERM_OR] = "||", [TERM_IMPLIES] = "<=", [TERM_IFF] = "=="};
    TermKind kind = term_logical_kind(term);
    buffer_putc(writer->out, '(');
    if (kind == TERM_TRUE || kind == TERM_FALSE) {
        buffer_putc(writer->out, kind == TERM_TRUE ? '1' : '0');
    } else if (kind == TERM_NOT) {
        buffer_putc(writer->out, '!');
        write_truth(writer, term->left);
    } else if (kind > TERM_NOT) {
        write_truth(writer, term->left);
        buffer_printf(writer->out, " %s ", joiners[kind]);
        write_truth(writer, term->right);
    } else {
        Buffer text = {0};
        Writer helper = open_helper(writer, &text, "const c2m_u64 *c2m_x");
        buffer_puts(&text, "return ");
        write_atom(&helper, term);
        close_helper(writer, &text);
        buffer_puts(writer->out, "c2m_x)");
    }
    buffer_putc(writer->out, ')');
}

/* Stores the term's value, as `type`, and tells whether it has one. */
static void write_fetch(Writer *writer, const Term *term, const char *type, const char *to)
{
    Buffer text = {0};
    Writer helper = open_helper(writer, &text, intern_printf("%s *c2m_to", type));
    write_between(&helper, "*c2m_to = ", term, ";\nreturn 1");
    close_helper(writer, &text);
    buffer_printf(writer->out, "&%s)", to);
}

/* Cells come before the operands, which may be made of them, so they read memory themselves. */
static void write_cell(Writer *writer, const Term *cell, int index)
{
    Buffer *out = writer->out;
    const char *type = monitor_type(cell->type);
    buffer_printf(out,
                  "{ %s c2m_value = 0; c2m_u64 c2m_bits = 0; c2m_reading->after.known |= (c2m_u64)",
                  type);
    if (cell->kind == TERM_PREVIOUS && cell->left->type) {
        write_fetch(writer, cell->left, type, "c2m_value");
    } else {
        buffer_puts(out, "(c2m_value = ");
        if (cell->kind == TERM_COUNT)
            buffer_printf(out, "c2m_reading->before.values[%d] + ", index);
        write_truth(writer, cell->left);
        buffer_puts(out, ", 1)");
    }
    buffer_printf(out,
                  " << %1$d;\n__builtin_memcpy(&c2m_bits, &c2m_value, sizeof c2m_value); "
                  "c2m_reading->after.values[%1$d] = c2m_bits; }\n",
                  index);
}

static void write_operand(Writer *writer, const Term *operand, int index)
{
    buffer_puts(writer->out, "c2m_now->known |= (c2m_u64)");
    write_fetch(writer, operand, monitor_type(term_value_type(operand)),
                intern_printf("c2m_now->c2m_%d", index));
    buffer_printf(writer->out, " << %1$d;\nc2m_reading->values[%1$d] = %2$sc2m_now->c2m_%1$d);\n",
                  index, operand_is_real(operand) ? "C2M_RECAST(double, c2m_u64, " : "(");
}

static void write_match(Writer *writer, Case each, int atom)
{
    Buffer *out = writer->out;
    unsigned bound = 0;
    buffer_puts(out, "c2m_x[0] = c2m_x[1] = c2m_x[2] = 0;\nif (1");
    for (int i = 0; i < MOST_VARIABLES; i++) {
        if (!each.values[i])
            continue;
        bound |= 1U << i;
        buffer_puts(out, " && ");
        write_fetch(writer, each.values[i], "c2m_u64", intern_printf("c2m_x[%d]", i));
    }
    FOR_EACH (condition, each.conditions) {
        buffer_puts(out, " && ");
        write_truth(writer, condition);
    }
    if (bound)
        buffer_printf(out,
                      ")\nc2m_reading->matches[c2m_reading->match_count++] = "
                      "(c2m_Match){{c2m_x[0], c2m_x[1], c2m_x[2]}, %d, %u};\n",
                      atom, bound);
    else
        buffer_printf(out, ")\nc2m_letter |= 1ULL << %d;\n", atom);
}

/* The cases of all atoms, sorted by their events. */
static void write_cases(Writer *writer)
{
    Terms events = {0};
    FOR_EACH (atom, writer->property->atoms)
        FOR_EACH (each, atom->cases)
            if (terms_find(events, each.event) < 0)
                PUSH(&permanent, events, each.event);
    buffer_puts(writer->out, "switch (c2m_reading->raised_count ? c2m_reading->raised[0] : 0) {\n");
    FOR_EACH (event, events) {
        buffer_printf(writer->out, "case %d:\n", event_number(writer->footprint, event));
        FOR_EACH (atom, writer->property->atoms)
            FOR_EACH (each, atom->cases)
                if (term_equal(each.event, event))
                    write_match(writer, each, atom_index);
        buffer_puts(writer->out, "break;\n");
    }
    buffer_puts(writer->out, "}\n");
}

void atoms_write(Buffer *out, Generator *gen, const Footprint *footprint, int index)
{
    const Property *property = footprint->properties.items[index];
    Buffer body = {0};
    Writer writer = {&body,    out,   gen,       footprint,
                     property, index, &(int){0}, {.items = property->operands.items}};
    buffer_printf(out, "struct c2m_Operands%d {\nc2m_u64 known;\n", index);
    FOR_EACH (operand, property->operands)
        buffer_printf(out, "%s c2m_%d;\n", monitor_type(term_value_type(operand)), operand_index);
    buffer_puts(out, "};\n");
    if (property->cells.count)
        buffer_puts(&body, "c2m_reading->after.known = 0;\n");
    FOR_EACH (cell, property->cells)
        write_cell(&writer, cell, cell_index);
    FOR_EACH (operand, property->operands) {
        write_operand(&writer, operand, operand_index);
        writer.operands.count++;
    }
    FOR_EACH (atom, property->atoms) {
        if (atom->kind == TERM_EQUALS) {
            Case alone = {0};
            alone.values[atom->number] = atom->left;
            write_match(&writer, alone, atom_index);
        } else if (atom->kind != TERM_CASES && atom->kind != TERM_SAME) {
            buffer_puts(&body, "c2m_letter |= (c2m_u64)");
            write_truth(&writer, atom);
            buffer_printf(&body, " << %d;\n", atom_index);
        }
    }
    write_cases(&writer);
    buffer_printf(out,
                  "static void c2m_read_%1$d(c2m_Reading *c2m_reading)\n{\n"
                  "struct c2m_Operands%1$d c2m_operands = {0}, *c2m_now = &c2m_operands;\n"
                  "c2m_u64 c2m_letter = 0, c2m_x[C2M_VARIABLES];\n"
                  "c2m_reading->match_count = 0;\n%2$s"
                  "c2m_reading->letter = c2m_letter;\nc2m_reading->known = c2m_now->known;\n}\n",
                  index, buffer_text(&body));
    buffer_release(&body);
}
