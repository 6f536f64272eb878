/* One page that needs no other file and runs no script. */
#include "report/pictures.h"

#include "base/path.h"
#include "model/source_text.h"
#include "report/reasons.h"
#include "report/snippet.h"
#include "report/words.h"

#include <inttypes.h>

enum { MAX_RANKED = 50, MAX_IN_FULL = 12, MAX_LINES = 8, MAX_CAUSES = 10, MAX_CODE = 120 };

/* The text of page.css. */
extern const char page_style[];

static const struct record *record_of(const struct report *report, const struct finding *finding)
{
    return &report->program->records.at[finding->record];
}

static const char *html_place(struct text *out, const struct report *report, struct place place)
{
    return html_text(out->arena, place_words(out->arena, report, place));
}

static void print_paragraphs(struct text *out, strings paragraphs)
{
    EACH (const char *, paragraph, paragraphs)
        text_printf(out, "<p>%s</p>\n", html_text(out->arena, *paragraph));
}

static bool is_in_full(const struct report *report, const struct finding *finding)
{
    bool is_leading = finding - report->findings.structs.at < MAX_IN_FULL;
    return report->is_focused || finding->advice.len ||
           (is_leading && finding->outlook != OUTLOOK_UNUSED);
}

static void print_ranking(struct text *out, const struct report *report)
{
    const struct findings *findings = &report->findings;
    size_t unlisted = 0;
    text_printf(out,
                "<table id=ranking>\n<tr><th>struct<th class=number>bytes<th class=number>cost of "
                "misses (%s)<th>advice\n",
                basis_name(findings->basis));
    EACH (const struct finding, finding, findings->structs) {
        const struct record *record = record_of(report, finding);
        const char *name = html_text(out->arena, record->name);
        if (is_in_full(report, finding))
            name = arena_printf(out->arena, "<a href=\"#s%u\">%s</a>", finding->record, name);
        else if (finding - findings->structs.at >= MAX_RANKED && ++unlisted)
            continue;
        text_printf(out,
                    "<tr><td>%s<td class=number>%" PRIu64
                    "<td class=number><span class=bar style=\"width:%.0fpx\"></span>%.1f%%<td>%s\n",
                    name, record->size, 100 * finding->share, 100 * finding->share,
                    html_text(out->arena, brief_words(out->arena, report, finding)));
    }
    text_puts(out, "</table>\n");
    if (unlisted)
        text_printf(out, "<p class=note>Not shown: %zu more of little or no cost.</p>\n", unlisted);
    text_puts(out, "<p class=\"note key\">Each row of a map is a cache line. Accesses to a field: "
                   "<span class=h0>none</span><span class=h1>fewer</span>"
                   "<span class=h2>1/100</span><span class=h3>1/10</span><span class=h4>the "
                   "most</span> <span class=hole>padding</span></p>\n");
}

static int compare_lines(const void *left, const void *right)
{
    const struct line_usage *a = left, *b = right;
    int order = COMPARE(b->reads + b->writes, a->reads + a->writes);
    return order ? order : COMPARE(a->place.line, b->place.line);
}

static const char *code_at(struct text *out, const struct report *report, struct place place)
{
    if (!place.file)
        return "";
    place = (struct place){program_intern(report->program, place.file), place.line, 1};
    const char *line =
        source_text(report->program, place.file)->bytes + source_offset(report->program, place);
    line += strspn(line, " \t");
    return html_text(out->arena,
                     arena_copy(out->arena, line, MIN(strcspn(line, "\r\n"), MAX_CODE)));
}

static void print_hot_lines(struct text *out, const struct report *report,
                            const struct finding *finding)
{
    VEC(struct line_usage) lines = {0};
    struct map ids = {0};
    EACH (const struct line_usage, line, finding->usage.lines) {
        uint32_t *id =
            map_slot(out->arena, &ids,
                     hash_string(line->place.line, line->place.file ? line->place.file : ""));
        if (*id >= lines.len) {
            *id = (uint32_t)lines.len;
            PUSH(out->arena, lines, (struct line_usage){.place = line->place});
        }
        lines.at[*id].reads += line->reads + line->writes;
    }
    if (!lines.len)
        return;
    SORT(lines, compare_lines);
    lines.len = MIN(lines.len, MAX_LINES);
    text_puts(out, "<figure><figcaption>The lines that use it most (measured)</figcaption>\n<table "
                   "class=lines>\n");
    EACH (const struct line_usage, line, lines)
        text_printf(out, "<tr><td class=number>%s<td class=note>%s<td><code>%s</code>\n",
                    count_words(out->arena, line->reads), html_place(out, report, line->place),
                    code_at(out, report, line->place));
    text_puts(out, "</table></figure>\n");
}

static void print_blocker(struct text *out, const struct report *report,
                          const struct blocker *blocker)
{
    const char *changes = blocker->changes == ALL_CHANGES
                              ? "every change"
                              : list_words(out->arena, change_names(out->arena, blocker->changes));
    text_printf(out, "<li><code>%s</code> blocks %s: %s",
                html_place(out, report, blocker->cause.place), changes,
                html_text(out->arena, blocker->cause.reason));
    EACH (const struct trail_step, step, blocker->cause.trail)
        text_printf(out, "<br><span class=note><code>%s</code> %s</span>",
                    html_place(out, report, step->place), html_text(out->arena, step->what));
    text_puts(out, "\n");
}

/* Those that rule out every change, or one that would have paid. */
static void print_blockers(struct text *out, const struct report *report,
                           const struct finding *finding)
{
    unsigned wanted = CHANGE_BIT(CHANGE_REORDER);
    EACH (const struct advice, advice, finding->forgone)
        wanted |= advice->plan.changes;
    EACH (const struct advice, advice, finding->advice)
        wanted |= advice->plan.changes;
    size_t count = 0;
    text_puts(out, "<ul class=blockers>\n");
    EACH (const struct blocker, blocker, report->verdicts[finding->record].blockers)
        if (blocker->changes & wanted && count++ < MAX_CAUSES)
            print_blocker(out, report, blocker);
    if (finding->advice.len && finding->advice.at[0].broken_pin)
        print_blocker(out, report,
                      &(struct blocker){finding->advice.at[0].plan.changes,
                                        finding->advice.at[0].broken_pin->cause});
    text_puts(out, "</ul>\n");
}

static void print_offers(struct text *out, const struct report *report,
                         const struct finding *finding)
{
    if (finding->groups.plan.group)
        text_printf(out, "<p>With <code>--groups '%s'</code>: misses %.2fx (simulated).</p>\n",
                    html_text(out->arena, groups_words(out->arena, record_of(report, finding),
                                                       &finding->groups.plan)),
                    finding->groups.miss_ratio);
    if (!finding->chase.links.len)
        return;
    text_printf(out, "<p>%s</p>\n<pre>",
                html_text(out->arena, chase_words(out->arena, report, finding)));
    strings lines = chase_snippet(out->arena, report, finding);
    EACH (const char *, line, lines)
        text_printf(out, "<span>%s</span>", html_text(out->arena, *line));
    text_puts(out, "</pre>\n");
}

static void print_struct(struct text *out, const struct report *report,
                         const struct finding *finding)
{
    const struct record *record = record_of(report, finding);
    const struct advice *advice = finding->advice.len ? finding->advice.at : NULL;
    text_printf(out, "<section id=s%u>\n<h2>struct %s <small>%s</small></h2>\n", finding->record,
                html_text(out->arena, record->name), html_place(out, report, record->place));
    print_paragraphs(out, sharing_reasons(out->arena, report, finding));
    if (advice) {
        print_paragraphs(out, advice_reasons(out->arena, record, finding, advice));
        text_printf(out, "<p>Misses of the whole program: <strong>%.2fx</strong> (%s).</p>\n",
                    advice->miss_ratio, basis_name(report->findings.basis));
    } else {
        text_printf(out, "<p>No advice: %s.</p>\n", outlook_words(finding));
    }
    print_blockers(out, report, finding);
    text_puts(out, "<div class=pair>\n");
    draw_byte_map(out, report, finding, NULL);
    if (advice && (advice->plan.order || advice->plan.is_cold))
        draw_byte_map(out, report, finding, &advice->plan);
    text_puts(out, "</div>\n<div class=pair>\n");
    draw_affinities(out, report, finding);
    print_hot_lines(out, report, finding);
    text_puts(out, "</div>\n");
    print_offers(out, report, finding);
    text_puts(out, "</section>\n");
}

static void print_diff_line(struct text *out, const char *line, size_t length)
{
    char *copy = arena_copy(out->arena, line, length - (length && line[length - 1] == '\r'));
    const char *tag = starts_with(copy, "+++ ") || starts_with(copy, "--- ") ? "span"
                      : *copy == '+'                                         ? "ins"
                      : *copy == '-'                                         ? "del"
                                                                             : "span";
    text_printf(out, "<%s>", tag);
    for (char *part = copy; part;) {
        const char *piece = strsep(&part, "\t");
        text_printf(out, "%s%s", html_text(out->arena, piece), part ? "\t" : "");
    }
    text_printf(out, "</%s>", tag);
}

/* The link carries the exact bytes, which need not be UTF-8. */
static void print_patch(struct text *out, const struct text *patch)
{
    text_puts(out, "<section id=patch>\n<h2>The patch</h2>\n<p><a download=faster.patch "
                   "href=\"data:text/x-diff,");
    for (size_t i = 0; i < patch->len; i++) {
        unsigned char byte = (unsigned char)patch->bytes[i];
        text_printf(out, byte > ' ' && byte < 0x7f && !strchr("\"%#&<>", byte) ? "%c" : "%%%02x",
                    byte);
    }
    text_puts(out, "\">Save it</a> and run <code>patch -p1 &lt; faster.patch</code>. "
                   "<code>cachefit tune</code> measures whether it is faster.</p>\n<pre>");
    bool is_new_file = false;
    for (const char *line = patch->bytes, *end = line + patch->len; line < end;) {
        size_t length = (size_t)((const char *)memchr(line, '\n', (size_t)(end - line)) - line);
        if (starts_with(line, "--- "))
            is_new_file = starts_with(line, "--- /dev/null");
        if (is_new_file && starts_with(line, "@@"))
            text_puts(out, "<span class=note>The allocator's header is in the saved patch.</span>");
        else if (!is_new_file || starts_with(line, "+++ "))
            print_diff_line(out, line, length);
        line += length + 1;
    }
    text_puts(out, "</pre>\n</section>\n");
}

void report_html(struct text *out, const struct report *report)
{
    const char *project = html_text(out->arena, path_name(report->program->root));
    text_printf(out,
                "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n<meta name=viewport "
                "content=\"width=device-width, initial-scale=1\">\n"
                "<title>cachefit: %s</title>\n<style>\n%s</style>\n<h1>cachefit: %s</h1>\n",
                project, page_style, project);
    strings basis = strings_split(out->arena, basis_words(out->arena, report), '\n');
    text_printf(out, "<p class=note>%s</p>\n",
                html_text(out->arena, strings_join(out->arena, &basis, " ")));
    print_ranking(out, report);
    EACH (const struct finding, finding, report->findings.structs)
        if (is_in_full(report, finding))
            print_struct(out, report, finding);
    if (report->patch.len)
        print_patch(out, &report->patch);
    else
        text_puts(out, "<h2>No patch</h2>\n<p>No safe change is worth making.</p>\n");
}
