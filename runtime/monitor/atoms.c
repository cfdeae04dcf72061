/* Writes terms as C. Memory is read by address and offset, and pointers are plain numbers, so the
   text needs none of the program's types. Whatever could fault or trap is tested first: then the
   function at hand returns 0, which means "no value" for an operand and false for an atom. */
#include "monitor/atoms.h"

#include <inttypes.h>

typedef struct Writer {
    Buffer *out;
    Generator *gen;
    const Sites *sites;
    const Footprint *footprint;
    Terms operands; /* those that have been read by now */
} Writer;

static void write_value(Writer *writer, const Term *term);

static const Term *root_of(const Term *lvalue)
{
    while (lvalue->kind == TERM_MEMBER || lvalue->kind == TERM_ELEMENT)
        lvalue = lvalue->left;
    return lvalue;
}

static bool is_exposed(const Sites *sites, const Term *root)
{
    FOR_EACH (symbol, root->symbols)
        if (symbol->is_library || is_addressed(sites, symbol) || !type_is_scalar(root->type))
            return true;
    return root->kind == TERM_DEREF || root->kind == TERM_ERRNO;
}

static void add_footprint(Footprint *footprint, const Sites *sites, const Term *term)
{
    if (!term)
        return;
    if (term->kind == TERM_GLOBAL) {
        map_put(&permanent, &footprint->globals, term->symbols.items[0], footprint);
        footprint->has_globals = true;
    }
    if ((term->kind == TERM_LOCAL || term->kind == TERM_INSIDE) &&
        terms_find(footprint->slots, term) < 0)
        PUSH(&permanent, footprint->slots, term);
    footprint->follows_pointers |= term->kind == TERM_DEREF;
    footprint->is_exposed |= is_exposed(sites, term);
    add_footprint(footprint, sites, term->left);
    add_footprint(footprint, sites, term->right);
    add_footprint(footprint, sites, term->otherwise);
}

Footprint atoms_footprint(const Sites *sites, const Property *property)
{
    Footprint footprint = {0};
    FOR_EACH (atom, property->atoms)
        add_footprint(&footprint, sites, atom);
    return footprint;
}

static const char *c_type(const Type *type)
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
    case TERM_LOCAL: {
        int slot = terms_find(writer->footprint->slots, term);
        buffer_printf(out, "({ C2M_NEED(c2m_live[%d]); c2m_live[%d]; })", slot, slot);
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
        write_between(writer, " + ({ unsigned long c2m_index = ", term->right, "; ");
        if (has_bound(term->left))
            buffer_printf(out, "C2M_NEED(c2m_index < %" PRId64 "); ", term->left->type->length);
        buffer_printf(out, "c2m_index * %" PRId64 "; })", type_size(term->type));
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
    if (may_fault(lvalue) || is_exposed(writer->sites, root_of(lvalue)))
        buffer_printf(writer->out, "C2M_ADMIT(c2m_at, %" PRId64 ", %d); ", size, may_fault(lvalue));
}

static void write_load(Writer *writer, const Term *term)
{
    if (!term->width) {
        open_access(writer, term, type_size(term->type));
        buffer_printf(writer->out, "C2M_PEEK(%s, c2m_at); })",
                      term->type->kind == TY_BOOL ? "unsigned char" : c_type(term->type));
        return;
    }
    int size = (term->bit + term->width + 7) / 8;
    open_access(writer, term, size);
    buffer_printf(
        writer->out,
        "unsigned __int128 c2m_bits[2] = {0}; "
        "__builtin_memcpy(c2m_bits, (void *)c2m_at, %d); "
        "(%s)((%s __int128)((c2m_bits[0] >> %d | c2m_bits[1] << 1 << %d) << %d) >> %d); })",
        size, c_type(term_value_type(term)), type_is_signed(term->type) ? "signed" : "unsigned",
        term->bit, 127 - term->bit, 128 - term->width, 128 - term->width);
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
    const char *sign = operator_info[op].c, *type = c_type(term->type);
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
    buffer_printf(out, "%s c2m_right = ", shifts ? "unsigned __int128" : type);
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
    } else if (term->kind == TERM_INTEGER) {
        buffer_printf(out, "(%s)%" PRIu64 "UL", c_type(term->type), term->number);
    } else if (term->kind == TERM_REAL) {
        buffer_puts(out, term->digits);
    } else if (term->kind == TERM_UNARY) {
        write_between(writer, operator_info[term->op].c, term->left, "");
    } else if (term->kind == TERM_BINARY) {
        write_binary(writer, term);
    } else if (term->kind == TERM_CHOICE) {
        write_between(writer, "(", term->left, " ? ");
        write_between(writer, "", term->right, " : ");
        write_between(writer, "", term->otherwise, ")");
    } else {
        buffer_printf(out, "(%s)", c_type(term->type));
        write_between(writer, "", term->left, "");
    }
}

static void write_atom(Writer *writer, const Term *atom)
{
    Buffer *out = writer->out;
    if (atom->kind == TERM_INSIDE) {
        buffer_printf(out, "c2m_live[%d] != 0", terms_find(writer->footprint->slots, atom));
    } else if (atom->kind == TERM_ALIVE && !type_is_scalar(atom->left->type)) {
        open_access(writer, atom->left, 1);
        buffer_puts(out, "1; })");
    } else if (atom->kind == TERM_ALIVE) {
        write_between(writer, "(void)", atom->left, ", 1");
    } else if (atom->type) {
        write_between(writer, "", atom, " != 0");
    } else {
        buffer_putc(out, '0'); /* an event, which the monitor adds */
    }
}

static void open_function(Buffer *out, const char *name, int index)
{
    buffer_printf(out, "static inline int c2m_%s_%d(struct c2m_Operands *c2m_now)\n{\n    ", name,
                  index);
}

static void write_reader(Buffer *out, const Property *property)
{
    buffer_puts(out, "void c2m_read_atoms(c2m_Reading *c2m_reading)\n{\n"
                     "    struct c2m_Operands c2m_now = {0};\n"
                     "    c2m_reading->letter = 0;\n");
    FOR_EACH (operand, property->operands) {
        int i = operand_index;
        buffer_printf(out, "    c2m_now.known |= (unsigned long)c2m_operand_%d(&c2m_now) << %d;\n",
                      i, i);
        buffer_printf(out, "    c2m_reading->values[%d] = %s(c2m_now.c2m_%d);\n", i,
                      operand_is_real(operand) ? "C2M_BITS_OF_DOUBLE" : "", i);
    }
    for (int i = 0; i < property->atoms.count; i++)
        buffer_printf(
            out, "    c2m_reading->letter |= (unsigned long)c2m_atom_%d(&c2m_now) << %d;\n", i, i);
    buffer_puts(out, "    c2m_reading->known = c2m_now.known;\n}\n");
}

void atoms_write(Buffer *out, Generator *gen, const Sites *sites, const Property *property,
                 const Footprint *footprint)
{
    Writer writer = {out, gen, sites, footprint, {.items = property->operands.items}};
    buffer_puts(out, "struct c2m_Operands {\n    unsigned long known;\n");
    FOR_EACH (operand, property->operands)
        buffer_printf(out, "    %s c2m_%d;\n", c_type(term_value_type(operand)), operand_index);
    buffer_puts(out, "};\n");
    FOR_EACH (operand, property->operands) {
        open_function(out, "operand", operand_index);
        buffer_printf(out, "c2m_now->c2m_%d = ", operand_index);
        write_load(&writer, operand);
        buffer_puts(out, ";\n    return 1;\n}\n");
        writer.operands.count++;
    }
    FOR_EACH (atom, property->atoms) {
        open_function(out, "atom", atom_index);
        buffer_puts(out, "return ");
        write_atom(&writer, atom);
        buffer_puts(out, ";\n}\n");
    }
    write_reader(out, property);
}
