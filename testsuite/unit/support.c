/* Arenas, paths, files, child processes and quoting. */
#include "msvl/print.h"
#include "support/file.h"
#include "support/process.h"
#include "support/quote.h"

#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cmocka.h>

static void assert_holds(Buffer *buffer, const char *text)
{
    assert_string_equal(buffer_text(buffer), text);
    buffer_release(buffer);
}

static void a_large_arena_gives_zeroed_and_separate_memory(void **state)
{
    (void)state;
    enum { COUNT = 4000, SIZE = 3000 };
    static const char zeros[SIZE];
    static char *pieces[COUNT];
    Arena arena = {0};
    for (int i = 0; i < COUNT; i++) {
        pieces[i] = arena_alloc(&arena, SIZE);
        assert_memory_equal(pieces[i], zeros, SIZE);
        memset(pieces[i], i % 100 + 1, SIZE);
    }
    for (int i = 0; i < COUNT; i++)
        assert_true(pieces[i][0] == i % 100 + 1 && pieces[i][SIZE - 1] == i % 100 + 1);
    arena_release(&arena);
}

static void paths_are_tidied_by_their_text(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"/a//b/./c/", "/a/b/c"},
        {"/a/b/../../../c", "/c"},
        {"a/../../b", "../b"},
        {"../../a/..", "../.."},
        {"a/..", "."},
        {"/..", "/"},
        {"..a/b..", "..a/b.."},
        {"", "."},
    };
    for (int i = 0; i < COUNT_OF(cases); i++)
        assert_string_equal(path_tidy(cases[i][0]), cases[i][1]);
    assert_string_equal(path_join("a/", "b"), "a/b");
    assert_string_equal(path_join("a", "/b"), "/b");
    assert_string_equal(path_folder("/a"), "/");
    assert_string_equal(path_shown(path_absolute("absent/../a")), "a");
}

static void a_file_is_replaced_whole_and_through_its_link(void **state)
{
    (void)state;
    char top[] = "/tmp/c2m-test-XXXXXX";
    assert_non_null(mkdtemp(top));
    Name folder = path_join(top, "a/b"), file = path_join(folder, "f"), link = path_join(top, "l");
    assert_false(file_write(file, "old", 3));
    assert_true(folder_make(folder) && folder_make(folder));
    assert_true(file_write(file, "old", 3));
    assert_false(folder_make(file));
    assert_int_equal(errno, ENOTDIR);

    assert_int_equal(symlink(file, link), 0);
    assert_true(file_write(link, "newer", 5));
    Buffer contents = {0};
    assert_true(file_read(file, &contents));
    assert_holds(&contents, "newer");

    /* The folders are empty only if no draft is left. */
    assert_false(unlink(link) || unlink(file) || rmdir(folder) || rmdir(path_folder(folder)) ||
                 rmdir(top));
}

static void a_child_gets_its_arguments_as_they_are(void **state)
{
    (void)state;
    Name words[] = {"sh", "-c", "printf %s \"$0\"; echo oops >&2; exit 3", "$HOME; a 'b'"};
    Names command = {words, COUNT_OF(words), COUNT_OF(words)};
    Buffer output = {0}, errors = {0};
    assert_int_equal(process_run(command, &output, &errors), 3);
    assert_holds(&output, "$HOME; a 'b'");
    assert_holds(&errors, "oops\n");
    words[0] = "/absent/program";
    assert_int_equal(process_run(command, NULL, NULL), -1);
    assert_int_equal(errno, ENOENT);
}

static void quoted_text_cannot_escape(void **state)
{
    (void)state;
    Buffer out = {0};
    quote_c(&out, "\"\\\n\0007?\?/\xff", 9);
    assert_holds(&out, "\"\\\"\\\\\\n\\0007?\\077/\\377\"");
    quote_comment(&out, "*/\n\xc3\xa9\xc3");
    assert_holds(&out, "\"*\\057\\012\xc3\xa9\\303\"");
    assert_string_equal(utf8_repaired("\xc0\xaf-\xc3\xa9"), "\xef\xbf\xbd\xef\xbf\xbd-\xc3\xa9");
    assert_int_equal(utf8_length("\xed\xa0\x80", 3), 0);
    assert_int_equal(utf8_length("\xf4\x8f\xbf\xbf", 4), 4);
    assert_int_equal(utf8_length("\xf4\x90\x80\x80", 4), 0);
}

static void only_some_strings_have_a_literal(void **state)
{
    (void)state;
    assert_true(msvl_string_is_printable("a\t\"\\\0x\xc3\xa9", 8));
    assert_false(msvl_string_is_printable("a\\", 2));
    assert_false(msvl_string_is_printable("\0001", 2));
    assert_false(msvl_string_is_printable("\033", 1));
    assert_false(msvl_string_is_printable("\xe9", 1));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_large_arena_gives_zeroed_and_separate_memory),
        cmocka_unit_test(paths_are_tidied_by_their_text),
        cmocka_unit_test(a_file_is_replaced_whole_and_through_its_link),
        cmocka_unit_test(a_child_gets_its_arguments_as_they_are),
        cmocka_unit_test(quoted_text_cannot_escape),
        cmocka_unit_test(only_some_strings_have_a_literal),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
