/* The affinity graphs for Graphviz, one cluster per struct. */
#include "report/words.h"

/* More than this cannot be read, and takes Graphviz minutes to lay out. */
enum { MAX_STRUCTS = 8, MAX_EDGES = 120 };

/* Graphviz reads both backslash escapes and HTML entities in a label. */
static const char *escaped(struct arena *arena, const char *string)
{
    struct text text = {.arena = arena};
    for (const char *at = printable(arena, string); *at; at++) {
        if (*at == '"' || *at == '\\')
            text_puts(&text, "\\");
        text_add(&text, at, 1);
        if (*at == '&')
            text_puts(&text, "amp;");
    }
    return text_string(&text);
}

static void print_nodes(struct text *out, const struct report *report,
                        const struct finding *finding, const bool *linked)
{
    const struct record *record = &report->program->records.at[finding->record];
    double hottest = most_accesses(&finding->usage, record);
    for (uint32_t i = 0; i < record->field_count; i++) {
        double accesses = field_accesses(&finding->usage, i);
        if (accesses <= 0 && !linked[i] && !report->is_focused)
            continue;
        text_printf(out, "    s%u_%u [label=\"%s\\n%s\", fillcolor=\"0.04 %.2f 1\"];\n",
                    finding->record, i, escaped(out->arena, record->fields[i].name),
                    count_words(out->arena, accesses), hottest > 0 ? 0.7 * accesses / hottest : 0);
    }
}

static void print_cluster(struct text *out, const struct report *report,
                          const struct finding *finding)
{
    const struct record *record = &report->program->records.at[finding->record];
    text_printf(out, "  subgraph cluster_%u {\n    label=\"struct %s\\n%s\\naccesses (%s)\";\n",
                finding->record, escaped(out->arena, record->name),
                escaped(out->arena, place_words(out->arena, report, record->place)),
                report->findings.basis == BASIS_SIMULATED ? "measured" : "estimated");

    affinities edges = heaviest_edges(out->arena, &finding->usage, MAX_EDGES);
    bool *linked = NEW(out->arena, bool, record->field_count);
    EACH (const struct affinity, edge, edges)
        linked[edge->first] = linked[edge->second] = true;

    print_nodes(out, report, finding, linked);
    EACH (const struct affinity, edge, edges)
        text_printf(out, "    s%u_%u -- s%u_%u [penwidth=%.2f, tooltip=\"%s\"];\n", finding->record,
                    edge->first, finding->record, edge->second,
                    0.3 + 5 * edge->weight / edges.at[0].weight,
                    count_words(out->arena, edge->weight));
    text_puts(out, "  }\n");
}

void report_dot(struct text *out, const struct report *report)
{
    size_t count = 0;
    text_puts(out, "graph affinity {\n  node [shape=box, style=filled];\n");
    EACH (const struct finding, finding, report->findings.structs)
        if ((finding->usage.fields || report->is_focused) && count++ < MAX_STRUCTS)
            print_cluster(out, report, finding);
    text_puts(out, "}\n");
}
