/* The tree that the reader gives: types, bindings, layout, marks and positions. */
#include "read/read.h"
#include "read/check.h"
#include "source/lexer.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <string.h>

#include <cmocka.h>

static MsvlFile *parse(const char *text)
{
    MsvlFile *file = read_text(intern("t.m"), text, strlen(text), &(ReadOptions){0});
    assert_non_null(file);
    return file;
}

static MsvlStmt *part(const MsvlStmt *stmt, int index)
{
    assert_in_range(index, 0, stmt->parts.count - 1);
    return stmt->parts.items[index];
}

static Symbol *declared(const MsvlStmt *stmt, int index)
{
    assert_int_equal(stmt->kind, MS_DECLARE);
    return stmt->declarators.items[index].symbol;
}

static MsvlExpr *expression(const char *text)
{
    const MsvlFile *file = parse(
        intern_printf("char c; unsigned int u; long l; float f; int a[2,3], *p; output(%s)", text));
    return LAST(file->body->parts)->expressions.items[0];
}

static void types_follow_c(void **state)
{
    static const char *const cases[][2] = {
        {"c+c", "int"},
        {"c+u", "unsigned int"},
        {"u+l", "long"},
        {"c<<l", "int"},
        {"l*f", "float"},
        {"f*2.", "double"},
        {"-c", "int"},
        {"f<1", "int"},
        {"'a'", "char"},
        {"true", "bool"},
        {"2147483647", "int"},
        {"2147483648", "unsigned int"},
        {"p-p", "long"},
        {"1+p", "int*"},
        {"*a+1", "int*"},
        {"a[1,2]", "int"},
        {"sizeof(a)", "unsigned long"},
        {"if c then 0 else p", "int*"},
        {"if c then u else c", "unsigned int"},
        {"prev(f)", "float"},
        {"extern c2m_atomic_load(&l)", "long"},
        {"strlen(&c)", "unsigned long"},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(type_text(expression(cases[i][0])->type), cases[i][1]);
    assert_int_equal(expression("(long double)0.1")->left->type->kind, TY_LDOUBLE);
    (void)state;
}

static void bounds_are_folded_as_in_c(void **state)
{
    static const struct {
        const char *text;
        int64_t length;
    } cases[] = {
        {"2+3*4", 14},
        {"20-4-3", 13},
        {"1<<2+1", 8},
        {"6&3|8^1", 11},
        {"-7/2+10", 7},
        {"-7%4+10", 7},
        {"(unsigned char)-1", 255},
        {"(-1<0x80000000)+5", 5},
        {"0xffffffff+2", 1},
        {"(long)1<<40", 1L << 40},
        {"'\\377'+2", 1},
        {"sizeof(long)*sizeof(short)", 16},
        {"if 1=2 OR 2!=2 then 3 else 4", 4},
    };
    for (int i = 0; i < COUNT_OF(cases); i++) {
        const MsvlFile *file = parse(intern_printf("char v[%s]", cases[i].text));
        assert_int_equal(declared(file->body, 0)->type->length, cases[i].length);
    }
    (void)state;
}

static void statements_bind_in_three_levels(void **state)
{
    const MsvlStmt *body = parse("int x; skip or x:=1 and x:=(x and x) || empty; skip")->body;
    assert_int_equal(body->parts.count, 3);
    assert_int_equal(part(body, 1)->kind, MS_PARALLEL);
    const MsvlStmt *choice = part(part(body, 1), 0), *both = part(choice, 1);
    assert_int_equal(choice->kind, MS_OR);
    assert_int_equal(both->kind, MS_AND);
    assert_int_equal(part(both, 1)->value->op, OP_AND);
    (void)state;
}

static void a_function_has_one_scope(void **state)
{
    const MsvlStmt *body =
        parse("function f() { g:=n; while(n) {int n}; int n; local n:{n:=1} }; int g, n")->body;
    const MsvlFunction *f = part(body, 0)->function;
    const MsvlStmt *first = part(f->body, 0), *local = part(f->body, 3);
    assert_int_equal(f->locals.count, 2);
    assert_ptr_equal(first->target->reference.symbol, declared(part(body, 1), 0));
    assert_ptr_equal(first->value->reference.symbol, f->locals.items[0]);
    assert_ptr_equal(declared(part(f->body, 2), 0), f->locals.items[0]);
    assert_ptr_equal(local->body->target->reference.symbol, f->locals.items[1]);
    assert_int_equal(f->locals.items[1]->type->kind, TY_INT);
    (void)state;
}

static void undeclared_flags_belong_to_their_function(void **state)
{
    const MsvlStmt *body =
        parse("function f(int RVal) {return:=1}; function g() {return:=1}")->body;
    const MsvlFunction *f = part(body, 0)->function, *g = part(body, 1)->function;
    assert_ptr_not_equal(f->locals.items[0], g->locals.items[0]);
    assert_ptr_equal(declared(part(part(f->body, 0), 0), 0), f->locals.items[0]);
    assert_non_null(f->result);
    (void)state;
}

static void only_escaping_variables_are_addressed(void **state)
{
    const MsvlStmt *body = parse("struct S {int m[2]}; S s, t; int a[2,2], b[2], x, *p;"
                                 "p:=s.m; p:=&a[1,1]; p:=&p[t.m[0]]; x:=b[x]")
                               ->body;
    assert_true(declared(part(body, 1), 0)->is_addressed);
    assert_false(declared(part(body, 1), 1)->is_addressed);
    for (int i = 0; i < 4; i++)
        assert_int_equal(declared(part(body, 2), i)->is_addressed, i == 0);
    (void)state;
}

static void missing_braces_are_put_back(void **state)
{
    const MsvlStmt *body = parse("struct S {char t[3] and int m[2]}; S one;"
                                 "S v[]<=={\"ab\",1,2,one,{{'a'},3}}")
                               ->body;
    MsvlDeclarator v = part(body, 2)->declarators.items[0];
    assert_int_equal(v.symbol->type->length, 3);
    const MsvlExpr *first = v.initial->arguments.items[0];
    assert_int_equal(first->arguments.items[0]->kind, MX_STRING);
    assert_int_equal(first->arguments.items[1]->arguments.items[1]->integer, 2);
    assert_int_equal(v.initial->arguments.items[1]->kind, MX_NAME);
    (void)state;
}

static void comments_fill_the_tree(void **state)
{
    const MsvlFile *file = parse("//@ c2m unit 1 mc\n"
                                 "//@ file a.c \"src/a.c\"\n"
                                 "//@ rejected function spin() a.c:20 \"asm\"\n"
                                 "//@ alias int other = n$\n"
                                 "struct P /*@ packed align 2 */ {char a and int b$\n"
                                 "  //@ view \"f\" 1 bits 3 5 int v\n"
                                 "};\n"
                                 "int n$ /*@ c \"n\" static in \"f\" */ and skip;  //@ a.c:5\n"
                                 "n$:=1;\n"
                                 "/*@ initialises n$ */ n$<==2 and skip  //@ a.c:9\n");
    const Record *record = part(file->body, 0)->defined->record;
    assert_int_equal(record->size, 6);
    assert_int_equal(record->members.items[1]->offset, 1);
    assert_null(record->members.items[1]->c_name);
    assert_int_equal(record->views.items[0]->width, 5);

    const Symbol *n = declared(part(part(file->body, 1), 0), 0);
    assert_string_equal(n->c_name, "n");
    assert_string_equal(n->owner, "f");
    assert_int_equal(n->linkage, LINK_INTERNAL);
    assert_string_equal(n->origin.file, "src/a.c");
    assert_int_equal(part(file->body, 2)->origin.line, 5);
    assert_int_equal(part(file->body, 3)->origin.line, 9);
    assert_ptr_equal(part(file->body, 3)->initialises, n);
    assert_int_equal(file->commented.items[0]->rejection->place.line, 20);
    assert_ptr_equal(file->commented.items[1]->alias_of, n);
    (void)state;
}

static void a_property_keeps_its_text_and_place(void **state)
{
    const MsvlFile *file = parse("// first\n </f::é<->p#/>\nskip");
    assert_string_equal(file->property, "f::é<->p#");
    Tokens tokens = lex_property(file->property_place, file->property);
    static const TokenKind kinds[] = {TK_NAME, TK_SCOPE, TK_NAME, TK_IFF, TK_NAME, TK_HASH, TK_END};
    for (int i = 0; i < COUNT_OF(kinds); i++)
        assert_int_equal(tokens.items[i].kind, kinds[i]);
    assert_int_equal(tokens.items[1].line, 2);
    assert_int_equal(tokens.items[1].column, 5);
    tokens_release(&tokens);
    (void)state;
}

/* Under ASan, this shows that no way of stopping early reads past the end. */
static void each_prefix_gives_a_tree_or_an_error(void **state)
{
    static const char text[] =
        "//@ c2m unit 1 mc\n//@ file a \"a\"\n</ p /*c*/ />struct S {void (*f)(int,/*@ ... */)};"
        "function f(S *s) {char t[]<==\"\\101\\x41\"; local t:{if t[0]='\\n' then {s->f(1,2e3)}}}";
    FILE *sink = tmpfile();
    for (size_t length = 0; length < sizeof text; length++) {
        diagnostic_restart(sink);
        const MsvlFile *file = read_text(intern("t.m"), text, length, &(ReadOptions){0});
        assert_int_equal(file == NULL, error_count() > 0);
    }
    assert_int_equal(error_count(), 0);
    diagnostic_restart(NULL);
    fclose(sink);
    (void)state;
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(types_follow_c),
        cmocka_unit_test(bounds_are_folded_as_in_c),
        cmocka_unit_test(statements_bind_in_three_levels),
        cmocka_unit_test(a_function_has_one_scope),
        cmocka_unit_test(undeclared_flags_belong_to_their_function),
        cmocka_unit_test(only_escaping_variables_are_addressed),
        cmocka_unit_test(missing_braces_are_put_back),
        cmocka_unit_test(comments_fill_the_tree),
        cmocka_unit_test(a_property_keeps_its_text_and_place),
        cmocka_unit_test(each_prefix_gives_a_tree_or_an_error),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
