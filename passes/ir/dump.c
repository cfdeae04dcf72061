/* Prints the IR as C-like text, for `-fplugin-arg-c2m-dump=PASS`. */
#include "ir/stmt.h"

#include "msvl/print.h"
#include "support/quote.h"

#include <stdio.h>

static void dump_block(Buffer *out, Block block, int depth);
static void dump_expr(Buffer *out, const Expr *expr, int depth);

/* Copies `format`, with the next operand in place of each @, and all that are left in place of #.
 */
static void dump_operands(Buffer *out, const char *format, const Expr *expr, int depth)
{
    int next = 0;
    for (; *format; format++)
        if (*format == '@')
            dump_expr(out, ir_operand(expr, next++), depth);
        else if (*format == '#')
            for (int first = next; ir_operand(expr, next); next++) {
                buffer_puts(out, next > first ? ", " : "");
                dump_expr(out, ir_operand(expr, next), depth);
            }
        else
            buffer_putc(out, *format);
}

static void dump_expr(Buffer *out, const Expr *expr, int depth)
{
    static const char *const formats[] = {
        [E_INDEX] = "@[@]",
        [E_MEMBER] = "@",
        [E_DEREF] = "(*@)",
        [E_ADDRESS] = "&@",
        [E_UNARY] = "@",
        [E_CHOICE] = "(@ ? @ : @)",
        [E_CAST] = ")@",
        [E_CALL] = "(@)(#)",
        [E_INTRINSIC] = "(#)",
        [E_LIST] = "{#}",
        [E_COMMA] = "(@, @)",
        [E_ASSIGN] = "(@ = @)",
        [E_POSTFIX] = "post(@ = @)",
        [E_SAVE] = "save(@)",
        [E_BLOCK] = "#)",
    };
    const char *format = formats[expr->kind];
    switch (expr->kind) {
    case E_INTEGER:
        if (expr->integer != (int64_t)expr->integer)
            buffer_printf(out, "0x%llx%016llx", (unsigned long long)(expr->integer >> 64),
                          (unsigned long long)expr->integer);
        else
            buffer_printf(out, "%lld", (long long)expr->integer);
        return;
    case E_REAL:
        buffer_printf(out, "%#Lg", expr->real);
        return;
    case E_STRING:
        quote_c(out, expr->string.bytes, expr->string.length);
        return;
    case E_SIZEOF:
        buffer_printf(out, "sizeof(%s)", expr->measured->record->c_name);
        return;
    case E_VARIABLE:
        buffer_puts(out, expr->variable.symbol->c_name);
        return;
    case E_MEMBER:
        format = intern_printf("@.%s", expr->field->c_name ? expr->field->c_name : "$");
        break;
    case E_UNARY:
        buffer_puts(out, operator_info[expr->op].c);
        break;
    case E_BINARY:
        format = intern_printf("(@ %s @)", operator_info[expr->op].c);
        break;
    case E_CAST:
        buffer_putc(out, '(');
        msvl_print_type(out, expr->type, NULL, DIALECT_MC);
        break;
    case E_INTRINSIC:
        buffer_puts(out, intrinsic_info[expr->intrinsic].name);
        break;
    case E_BLOCK:
        buffer_putc(out, '(');
        dump_block(out, expr->body, depth);
        break;
    default:
        break;
    }
    dump_operands(out, format, expr, depth);
}

static void dump_stmt(Buffer *out, const Stmt *stmt, int depth)
{
    static const char *const keywords[] = {
        [S_ASSIGN] = "",      [S_DECLARE] = "declare ",  [S_CALL] = "",           [S_IF] = "if ",
        [S_LOOP] = "while ",  [S_SWITCH] = "switch ",    [S_CASE] = "case",       [S_FALL] = "fall",
        [S_BREAK] = "break",  [S_CONTINUE] = "continue", [S_RETURN] = "return ",  [S_EVALUATE] = "",
        [S_LABEL] = "label ", [S_GOTO] = "goto ",        [S_PROTECT] = "protect",
    };
    buffer_printf(out, "%*s%s%s%s", 2 * depth, "", stmt->tests_last ? "do-" : "",
                  keywords[stmt->kind], stmt->label ? stmt->label->name : "");
    if (stmt->target) {
        dump_expr(out, stmt->target, depth);
        buffer_puts(out, " = ");
    }
    if (stmt->value)
        dump_expr(out, stmt->value, depth);
    FOR_EACH (range, stmt->ranges) {
        buffer_putc(out, ' ');
        dump_expr(out, range.low, depth);
        if (range.high != range.low) {
            buffer_puts(out, "...");
            dump_expr(out, range.high, depth);
        }
    }
    buffer_puts(out, stmt->is_default ? " default" : "");
    if (stmt->body.count || stmt->otherwise.count) {
        buffer_putc(out, ' ');
        dump_block(out, stmt->body, depth);
    }
    if (stmt->otherwise.count) {
        buffer_puts(out, stmt->kind == S_IF ? " else " : " then ");
        dump_block(out, stmt->otherwise, depth);
    }
    buffer_putc(out, '\n');
}

static void dump_block(Buffer *out, Block block, int depth)
{
    buffer_puts(out, "{\n");
    FOR_EACH (stmt, block)
        dump_stmt(out, stmt, depth + 1);
    buffer_printf(out, "%*s}", 2 * depth, "");
}

void ir_dump(const Function *function, const char *pass)
{
    Buffer out = {0};
    buffer_printf(&out, "/* after %s */\n%s ", pass, function->symbol->c_name);
    dump_block(&out, function->body, 0);
    fprintf(stderr, "%s\n", buffer_text(&out));
    buffer_release(&out);
}
