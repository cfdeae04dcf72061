/* Builds the graph of a function, and writes it out with labels and gotos. A chain of tests that
   compare one subject with constants becomes a C switch. */
#include "compile/flow.h"

#include <stdlib.h>

/* Fewer cases are left as tests. */
enum { MIN_CASES = 4 };

static Node *add_node(Flow *flow, NodeKind kind)
{
    Node *node = flow->next;
    node->kind = kind;
    node->start = flow->taken;
    node->length = flow->text.length - flow->taken;
    flow->taken = flow->text.length;
    PUSH(&flow->arena, flow->nodes, node);
    flow->next = NEW(&flow->arena, Node);
    return node;
}

void flow_start(Flow *flow)
{
    *flow = (Flow){0};
    flow->next = NEW(&flow->arena, Node);
    add_node(flow, NODE_ACTION);
}

void flow_action(Flow *flow, bool is_light)
{
    if (flow->text.length > flow->taken)
        add_node(flow, NODE_ACTION)->is_light = is_light;
}

void flow_end_round(Flow *flow)
{
    if (flow->text.length == flow->taken)
        return;
    flow_note_restart(flow);
    add_node(flow, NODE_ACTION)->ends_round = true;
}

Label flow_label(Flow *flow)
{
    PUSH(&flow->arena, flow->places, 0);
    return flow->places.count - 1;
}

void flow_place(Flow *flow, Label label)
{
    flow_action(flow, false);
    flow->places.items[label] = flow->nodes.count;
}

void flow_jump(Flow *flow, Label label)
{
    flow_action(flow, false);
    add_node(flow, NODE_JUMP)->labels[0] = label;
}

void flow_note_store(Flow *flow, const Symbol *variable, const MsvlExpr *value)
{
    FlagStore store = {.variable = variable};
    store.is_constant = value && constant_integer(value, &store.value);
    store.value = constant_converted(store.value, variable->type);
    PUSH(&flow->arena, flow->next->stores, store);
}

void flow_note_step(Flow *flow)
{
    flow->next->steps++;
}

void flow_note_restart(Flow *flow)
{
    flow->next->restarts = true;
    flow->next->steps = 0;
}

void flow_test(Flow *flow, const MsvlExpr *condition, Label yes, Label no)
{
    Node *test = add_node(flow, NODE_TEST);
    test->labels[0] = yes;
    test->labels[1] = no;
    Wide value = 0;
    test->is_constant = condition && constant_integer(condition, &value);
    test->holds = value != 0;
    if (!condition || !constant_range(condition, &test->range))
        test->range.subject = NULL;
}

typedef struct Writer {
    Flow *flow;
    Buffer *out;
    FlowWriters writers;
    int *entries;   /* how many edges lead to each node; 0 for one that is not written */
    bool *is_tried; /* as part of a switch */
    int *steps;     /* before each node, as the hook `join` is told them */
} Writer;

typedef VEC(const Node *) Tests;

static int edge_count(const Node *node)
{
    return node->kind == NODE_TEST ? 2 : node->kind == NODE_ACTION;
}

static void count_entries(Writer *writer)
{
    VEC(int) reached = {0};
    PUSH(&writer->flow->arena, reached, 0);
    writer->entries[0] = 1;
    FOR_EACH (index, reached) {
        const Node *node = writer->flow->nodes.items[index];
        for (int i = 0; i < edge_count(node); i++)
            if (!writer->entries[node->edges[i].target]++)
                PUSH(&writer->flow->arena, reached, node->edges[i].target);
    }
}

static int steps_after(const Node *node, int before)
{
    return node->steps + (node->restarts ? 0 : before);
}

/* An edge that agrees with its target needs no code. So a target agrees with the edge on which
   code would cost most: one from a test, which would need a jump too, or else the last. The top of
   a loop agrees with the end of its round. */
static void choose_steps(Writer *writer)
{
    const Flow *flow = writer->flow;
    bool *is_fixed = NEW_ARRAY(&writer->flow->arena, bool, flow->nodes.count);
    FOR_EACH (node, flow->nodes)
        if (writer->entries[node_index] && node->ends_round)
            is_fixed[node->edges[0].target] = true;
    FOR_EACH (node, flow->nodes) {
        for (int i = 0; writer->entries[node_index] && i < edge_count(node); i++) {
            const Edge *edge = &node->edges[i];
            if (is_fixed[edge->target] || edge->target <= node_index)
                continue;
            int steps = steps_after(node, writer->steps[node_index]);
            FOR_EACH (index, edge->carried)
                steps = steps_after(flow->nodes.items[index], steps);
            writer->steps[edge->target] = steps;
            is_fixed[edge->target] = node->kind == NODE_TEST && !edge->carried.count;
        }
    }
}

static void write_text(Writer *writer, const Node *node)
{
    if (node->length)
        buffer_add(writer->out, writer->flow->text.bytes + node->start, node->length);
}

static void write_edge(Writer *writer, const Edge *edge, int following)
{
    FOR_EACH (index, edge->carried)
        write_text(writer, writer->flow->nodes.items[index]);
    if (writer->entries[edge->target] > 1)
        writer->writers.join(writer->writers.context, writer->out, writer->steps[edge->target]);
    if (edge->target != following)
        buffer_printf(writer->out, "goto L%d;\n", edge->target);
}

static int node_following(const Writer *writer, int index)
{
    do
        index++;
    while (index < writer->flow->nodes.count && !writer->entries[index]);
    return index;
}

static const Edge *edge_if_in_range(const Node *test, bool is_in_range)
{
    return &test->edges[is_in_range == test->range.is_negated];
}

static int compare_cases(const void *one, const void *other)
{
    Wide a = (*(const Node *const *)one)->range.low, b = (*(const Node *const *)other)->range.low;
    return (a > b) - (a < b);
}

static bool is_case(const Node *node)
{
    return node->kind == NODE_TEST && node->range.subject && node->range.low <= node->range.high;
}

/* The tests that follow from one while its subject is in none of their ranges. */
static Tests chain_from(Writer *writer, int index)
{
    Tests chain = {0};
    const Node *first = writer->flow->nodes.items[index];
    for (const Node *test = first;
         is_case(test) && !writer->is_tried[index] &&
         (test == first || expr_same(test->range.subject, first->range.subject));
         test = writer->flow->nodes.items[index]) {
        writer->is_tried[index] = true;
        PUSH(&writer->flow->arena, chain, test);
        const Edge *miss = edge_if_in_range(test, false);
        if (miss->carried.count || miss->target <= index || writer->entries[miss->target] > 1)
            break;
        index = miss->target;
    }
    return chain;
}

static void write_case_value(Buffer *out, Wide value)
{
    buffer_printf(out, value < 0 ? "(long)%lluUL" : "%lluUL", (unsigned long long)value);
}

/* Sorts the cases. Of two that overlap, the later test and all after it are left out. Later tests
   have later text. Returns the last test that remains. */
static const Node *sort_cases(Tests *chain)
{
    qsort(chain->items, chain->count, sizeof *chain->items, compare_cases);
    size_t end = SIZE_MAX;
    const Node *highest = NULL, *last = NULL;
    FOR_EACH (test, *chain) {
        if (test->start >= end)
            continue;
        if (highest && highest->start < end && test->range.low <= highest->range.high)
            end = test->start > highest->start ? test->start : highest->start;
        if (test->start < end)
            highest = test;
    }
    int count = 0;
    FOR_EACH (test, *chain) {
        if (test->start >= end)
            continue;
        chain->items[count++] = test;
        last = last && last->start > test->start ? last : test;
    }
    chain->count = count;
    return last;
}

static bool write_switch(Writer *writer, int index)
{
    Tests chain = chain_from(writer, index);
    const Node *last = chain.count < MIN_CASES ? NULL : sort_cases(&chain);
    if (chain.count < MIN_CASES)
        return false;

    buffer_puts(writer->out, "switch (");
    writer->writers.value(writer->writers.context, writer->out, last->range.subject);
    buffer_puts(writer->out, ") {\n");
    FOR_EACH (test, chain) {
        buffer_puts(writer->out, "case ");
        write_case_value(writer->out, test->range.low);
        if (test->range.high > test->range.low) {
            buffer_puts(writer->out, " ... ");
            write_case_value(writer->out, test->range.high);
        }
        buffer_puts(writer->out, ": ");
        write_edge(writer, edge_if_in_range(test, true), -1);
        if (test != last)
            writer->entries[edge_if_in_range(test, false)->target] = 0;
    }
    buffer_puts(writer->out, "default: ");
    write_edge(writer, edge_if_in_range(last, false), -1);
    buffer_puts(writer->out, "}\n");
    return true;
}

static void write_test(Writer *writer, const Node *test, int following)
{
    bool is_inverted = test->edges[0].target == following;
    buffer_puts(writer->out, is_inverted ? "if (!(" : "if ((");
    write_text(writer, test);
    buffer_puts(writer->out, ")) { ");
    write_edge(writer, &test->edges[is_inverted], -1);
    buffer_puts(writer->out, "} ");
    write_edge(writer, &test->edges[!is_inverted], following);
}

void flow_finish(Flow *flow, Buffer *out, FlowWriters writers)
{
    flow_action(flow, false);
    add_node(flow, NODE_END);
    flow_thread_jumps(flow);

    Writer writer = {flow,
                     out,
                     writers,
                     NEW_ARRAY(&flow->arena, int, flow->nodes.count),
                     NEW_ARRAY(&flow->arena, bool, flow->nodes.count),
                     NEW_ARRAY(&flow->arena, int, flow->nodes.count)};
    count_entries(&writer);
    choose_steps(&writer);
    bool is_fallen_into = true;
    for (int index = 0; index < flow->nodes.count; index = node_following(&writer, index)) {
        const Node *node = flow->nodes.items[index];
        if (!is_fallen_into || writer.entries[index] > 1)
            buffer_printf(out, "L%d:;\n", index);
        int following = node_following(&writer, index);
        is_fallen_into = node->kind == NODE_ACTION && node->edges[0].target == following;
        if (node->kind == NODE_ACTION) {
            write_text(&writer, node);
            write_edge(&writer, &node->edges[0], following);
        } else if (node->kind == NODE_TEST && !write_switch(&writer, index)) {
            write_test(&writer, node, following);
        }
    }
    buffer_release(&flow->text);
    arena_release(&flow->arena);
}
