/* Whole texts: the file that was asked for, and those that it includes. */
#include "read/parser.h"
#include "support/file.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_INCLUDE_DEPTH = 200 };

static Name identity_of(Name path)
{
    char real[PATH_MAX];
    return realpath(path, real) ? intern(real) : path;
}

/* A file without a header does not say its dialect, but its words do. */
static void infer_dialect(Parser *parser)
{
    Name paper_result = intern("RVal"), ext = intern("ext");
    bool has_mc_result = false, has_paper_result = false, has_ext = false;
    for (const Token *token = parser->in.at; token->kind != TK_END; token++) {
        if (token->kind != TK_NAME)
            continue;
        has_mc_result |= token->name == result_name();
        has_paper_result |= token->name == paper_result;
        has_ext |= token->name == ext && token[1].kind == TK_NAME && token[2].kind == TK_LPAREN;
    }
    if (has_paper_result && !has_mc_result)
        parser->in.result_word = paper_result;
    if ((has_paper_result || has_ext) && !has_mc_result)
        parser->file->dialect = DIALECT_PAPER;
}

static void open_input(Parser *parser, Name path, Source source, Input *includer)
{
    diagnostic_source(path, source.text, source.length);
    parser->in = (Input){.tokens = lex_program(path, source),
                         .result_word = result_name(),
                         .identity = identity_of(path),
                         .includer = includer};
    parser->in.at = parser->in.tokens.items;
    map_put(&parser->scopes->scratch, &parser->included, parser->in.identity, parser);
}

static void close_input(Parser *parser)
{
    parser->is_lost |= parser->in.tokens.is_cut;
    tokens_release(&parser->in.tokens);
}

static MsvlStmt *parse_whole(Parser *parser, Text text)
{
    open_input(parser, text.path, text.source, NULL);
    parse_preamble(parser);
    if (!is_translated(parser))
        infer_dialect(parser);
    MsvlStmt *body = parse_text(parser);
    close_input(parser);
    return body;
}

bool parse_texts(MsvlFile *file, Texts texts, Scopes *scopes)
{
    Parser parser = {.file = file, .scopes = scopes};
    MsvlStmts bodies = {0};
    FOR_EACH (text, texts) {
        if (!parser.is_lost && !map_get(&parser.included, identity_of(text.path)))
            PUSH(&permanent, bodies, parse_whole(&parser, text));
    }
    file->body = msvl_sequence(bodies, NOWHERE);
    file->body->place = bodies.items[0]->place;
    return !parser.is_lost;
}

/* Beside the including file. Paths from Windows have backslashes. */
static Name included_path(Parser *parser, Name written)
{
    char *path = arena_copy(&parser->scopes->scratch, written, strlen(written));
    for (char *at = path; (at = strchr(at, '\\'));)
        *at = '/';
    Name including = parser->in.tokens.file;
    return strchr(including, '/') ? path_join(path_folder(including), path) : intern(path);
}

static const char *nesting_problem(const Parser *parser, Name identity)
{
    int depth = 0;
    for (const Input *in = &parser->in; in; in = in->includer, depth++)
        if (in->identity == identity)
            return "it includes itself";
    return depth > MAX_INCLUDE_DEPTH
               ? intern_printf("includes exceed the limit of %d levels", MAX_INCLUDE_DEPTH)
               : NULL;
}

MsvlStmt *parse_include(Parser *parser)
{
    const Token *token = advance(parser) + 1;
    Name path = included_path(parser, expect_text(parser));
    if (parser->has_failed)
        return NULL;
    Name identity = identity_of(path);
    const char *problem = nesting_problem(parser, identity);
    if (!problem && map_get(&parser->included, identity))
        return NULL;
    Source source;
    if (problem || (problem = load_regular_source(path, &source))) {
        fail(parser, token, intern_printf("cannot include '%s': %s", path, problem), NULL);
        parser->is_lost = true;
        return NULL;
    }

    Input includer = parser->in;
    open_input(parser, path, source, &includer);
    infer_dialect(parser);
    MsvlStmt *body = sees(parser, TK_END) ? NULL : parse_text(parser);
    close_input(parser);
    parser->in = includer;
    if (parser->is_lost) {
        if (!includer.includer)
            report_note(place_at(parser, token), "reached through this include");
        panic(parser);
    }
    return body;
}
