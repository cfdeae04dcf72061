/* Prints expressions, with the parentheses that precedence needs and the few more that GCC's
   -Wparentheses would ask of a C programmer. */
#include "msvl/printer.h"

#include "support/quote.h"

#include <inttypes.h>
#include <string.h>

/* These continue the precedences of the operator table. */
enum { LOOSEST = 0, UNARY = 11, POSTFIX = 12 };

static void print_operand(Printer *printer, const MsvlExpr *expr, int least);

static char escape_letter(char byte)
{
    static const char bytes[] = "\b\f\n\r\t\\", letters[] = "bfnrt\\";
    const char *found = byte ? strchr(bytes, byte) : NULL;
    return found ? letters[found - bytes] : '\0';
}

static bool is_plain(char byte)
{
    return byte >= ' ' && byte <= '~';
}

/* A digit after `\0` would be read as a part of the escape. */
static bool is_lone_nul(const char *bytes, size_t length)
{
    return !bytes[0] && (length == 1 || bytes[1] < '0' || bytes[1] > '9');
}

bool msvl_string_is_printable(const char *bytes, size_t length)
{
    for (size_t i = 0, width; i < length; i += width) {
        width = utf8_length(bytes + i, length - i);
        if (width <= 1 && !is_plain(bytes[i]) && !escape_letter(bytes[i]) &&
            !is_lone_nul(bytes + i, length - i))
            return false;
    }
    return !length || bytes[length - 1] != '\\';
}

static void print_quoted(Printer *printer, const char *bytes, size_t length, char quote)
{
    put_char(printer, quote);
    for (size_t i = 0; i < length; i++) {
        char byte = bytes[i];
        size_t width;
        if (is_plain(byte) && byte != quote && byte != '\\') {
            put_char(printer, byte);
        } else if (byte == quote || escape_letter(byte)) {
            put_char(printer, '\\');
            put_char(printer, (char)(byte == quote ? quote : escape_letter(byte)));
        } else if (is_lone_nul(bytes + i, length - i)) {
            put(printer, "\\0");
        } else if ((width = utf8_length(bytes + i, length - i)) > 1) {
            buffer_add(printer->out, bytes + i, width);
            i += width - 1;
        } else {
            buffer_printf(printer->out, "\\%03o", (unsigned char)byte);
        }
    }
    put_char(printer, quote);
}

/* Keeps the text apart from any of the characters that would join it into another token. */
static void put_apart(Printer *printer, const char *text, const char *joiners)
{
    Buffer *out = printer->out;
    if (out->length && strchr(joiners, out->bytes[out->length - 1]))
        put_char(printer, ' ');
    put(printer, text);
}

static void put_mark(Printer *printer, const char *mark)
{
    put_apart(printer, "/*@ ", "</*");
    put(printer, mark);
    put(printer, " */ ");
}

static bool needs_volatile_mark(const MsvlExpr *expr)
{
    const Symbol *named = expr->kind == MX_NAME ? expr->reference.symbol : NULL;
    return expr->is_volatile && !(named && named->is_volatile);
}

static int precedence(const MsvlExpr *expr)
{
    switch (expr->kind) {
    case MX_BINARY:
        return operator_info[expr->op].precedence;
    case MX_UNARY:
    case MX_DEREF:
    case MX_ADDRESS:
    case MX_CAST:
    case MX_SIZEOF:
    case MX_INTRINSIC:
        return UNARY;
    case MX_CALL:
        return expr->is_external || expr->is_implied ? UNARY : POSTFIX;
    default:
        return needs_volatile_mark(expr) ? UNARY : POSTFIX;
    }
}

static bool mixes_obscurely(Operator op, const MsvlExpr *operand)
{
    if (operand->kind != MX_BINARY || operand->op == op)
        return false;
    bool is_bitwise = (op >= OP_BIT_OR && op <= OP_BIT_AND) || op == OP_SHL || op == OP_SHR;
    return is_bitwise || (op == OP_OR && operand->op == OP_AND) ||
           (operator_compares(op) && operator_compares(operand->op));
}

static void print_binary(Printer *printer, const MsvlExpr *expr)
{
    const OperatorInfo *info = &operator_info[expr->op];
    bool is_word = expr->op == OP_AND || expr->op == OP_OR;
    print_operand(printer, expr->left,
                  mixes_obscurely(expr->op, expr->left) ? UNARY : info->precedence);
    if (is_word)
        put_char(printer, ' ');
    put(printer, spell(printer, info->mc, info->paper));
    if (is_word)
        put_char(printer, ' ');
    line_allow_break(printer, 2 + info->precedence);
    print_operand(printer, expr->right,
                  mixes_obscurely(expr->op, expr->right) ? UNARY : info->precedence + 1);
}

/* Prints all but the closing bracket, so that a further index of the same array can join. */
static void print_open_index(Printer *printer, const MsvlExpr *expr)
{
    const MsvlExpr *array = expr->left;
    if (printer->dialect == DIALECT_MC && array->kind == MX_INDEX && !array->is_volatile &&
        array->type && array->type->kind == TY_ARRAY && array->left->type &&
        array->left->type->kind == TY_ARRAY) {
        print_open_index(printer, array);
        line_comma(printer);
    } else {
        print_operand(printer, array, POSTFIX);
        line_open(printer, '[');
    }
    print_expr(printer, expr->right);
}

void print_expressions(Printer *printer, MsvlExprs expressions)
{
    FOR_EACH (expr, expressions) {
        if (expr_index)
            line_comma(printer);
        if (expr->is_by_value)
            put_mark(printer, "value");
        print_operand(printer, expr, expr->is_by_value ? UNARY : LOOSEST);
    }
}

static void print_call(Printer *printer, const MsvlExpr *call)
{
    if (call->is_implied && call->kind == MX_INTRINSIC) {
        put(printer, call->type->kind == TY_POINTER ? "NULL" : "0");
        return;
    }
    if (call->is_implied)
        put_mark(printer, "implied");
    if (call->is_external || call->kind == MX_INTRINSIC)
        put(printer, spell(printer, "extern ", "ext "));
    if (call->kind == MX_INTRINSIC)
        put(printer, intrinsic_info[call->intrinsic].name);
    else if (call->is_implied && call->left->reference.symbol)
        put(printer, call->left->reference.symbol->c_name);
    else
        print_operand(printer, call->left, call->left->kind == MX_CALL ? POSTFIX + 1 : POSTFIX);
    line_open(printer, '(');
    print_expressions(printer, call->arguments);
    if (call->passes_result) {
        if (call->arguments.count)
            put_char(printer, ',');
        put(printer, spell(printer, "RValue", "RVal"));
    }
    line_close(printer, ')');
}

void print_test(Printer *printer, const MsvlExpr *condition)
{
    put(printer, spell(printer, "if ", "if("));
    print_expr(printer, condition);
    put(printer, spell(printer, " ", ")"));
}

static void print_choice(Printer *printer, const MsvlExpr *expr)
{
    line_open(printer, '(');
    print_test(printer, expr->left);
    line_allow_break(printer, 1);
    put(printer, "then ");
    print_expr(printer, expr->right);
    put_char(printer, ' ');
    line_allow_break(printer, 0);
    put(printer, "else ");
    print_expr(printer, expr->otherwise);
    line_close(printer, ')');
}

static void print_parenthesised(Printer *printer, const MsvlExpr *expr)
{
    line_open(printer, '(');
    print_expr(printer, expr);
    line_close(printer, ')');
}

static void print_literal(Printer *printer, const MsvlExpr *expr)
{
    switch (expr->kind) {
    case MX_INTEGER:
        if (expr->is_hex)
            buffer_printf(printer->out, "0x%" PRIx64, expr->integer);
        else
            buffer_decimal(printer->out, expr->integer);
        if (expr->meaning) {
            put(printer, " /*@ ");
            quote_comment(printer->out, expr->meaning);
            put(printer, " */");
        }
        break;
    case MX_CHARACTER:
        print_quoted(printer, &(char){(char)expr->integer}, 1, '\'');
        break;
    case MX_TRUTH:
        put(printer, expr->integer ? "true" : "false");
        break;
    case MX_REAL:
        buffer_add(printer->out, expr->text.bytes, expr->text.length);
        break;
    case MX_STRING:
        print_quoted(printer, expr->text.bytes, expr->text.length, '"');
        break;
    default:
        put(printer, "NULL");
    }
}

void print_expr(Printer *printer, const MsvlExpr *expr)
{
    if (needs_volatile_mark(expr))
        put_mark(printer, "volatile");
    switch (expr->kind) {
    case MX_INTEGER:
    case MX_CHARACTER:
    case MX_TRUTH:
    case MX_NULL:
    case MX_REAL:
    case MX_STRING:
        print_literal(printer, expr);
        break;
    case MX_NAME:
        if (expr->reference.symbol)
            print_name(printer, expr->reference.symbol);
        else
            put(printer, expr->reference.name);
        break;
    case MX_INDEX:
        print_open_index(printer, expr);
        line_close(printer, ']');
        break;
    case MX_MEMBER:
        print_operand(printer, expr->left, POSTFIX);
        put(printer, expr->is_arrow ? "->" : ".");
        put(printer, expr->member.field && expr->member.field->name ? expr->member.field->name
                                                                    : expr->member.name);
        break;
    case MX_DEREF:
        put_apart(printer, "*", "/");
        print_operand(printer, expr->left, UNARY);
        break;
    case MX_ADDRESS:
        put_apart(printer, "&", "&");
        print_operand(printer, expr->left, UNARY);
        break;
    case MX_UNARY:
        put_apart(printer, operator_info[expr->op].mc, expr->op == OP_NEGATE ? "-" : "");
        print_operand(printer, expr->left, UNARY);
        break;
    case MX_BINARY:
        print_binary(printer, expr);
        break;
    case MX_CHOICE:
        print_choice(printer, expr);
        break;
    case MX_CAST:
        print_cast_type(printer, expr->type);
        print_operand(printer, expr->left, UNARY);
        break;
    case MX_SIZEOF:
        put(printer, "sizeof");
        if (expr->left)
            print_parenthesised(printer, expr->left);
        else
            print_cast_type(printer, expr->measured);
        break;
    case MX_CALL:
    case MX_INTRINSIC:
        print_call(printer, expr);
        break;
    case MX_LIST:
        line_open(printer, '{');
        print_expressions(printer, expr->arguments);
        line_close(printer, '}');
        break;
    case MX_PREVIOUS:
        put(printer, "prev");
        print_parenthesised(printer, expr->left);
        break;
    }
}

static void print_operand(Printer *printer, const MsvlExpr *expr, int least)
{
    if (precedence(expr) < least)
        print_parenthesised(printer, expr);
    else
        print_expr(printer, expr);
}

void print_assigned(Printer *printer, const MsvlExpr *value)
{
    /* The paper's `and` and `or` also join statements. */
    bool is_paper = printer->dialect == DIALECT_PAPER;
    print_operand(printer, value, is_paper ? operator_info[OP_AND].precedence + 1 : LOOSEST);
}
