/* The report for people: a few structs in full, some more in a line each, the rest counted. */
#include "report/drawing.h"
#include "report/reasons.h"
#include "report/snippet.h"
#include "report/words.h"

#include <inttypes.h>

enum { MAX_IN_FULL = 3, MAX_IN_BRIEF = 12, MAX_CAUSES = 3, WIDTH = 96 };

/* A struct with less of the cost than this, and no advice, is only counted. */
static const double least_share = 0.001;

static const struct record *record_of(const struct report *report, const struct finding *finding)
{
    return &report->program->records.at[finding->record];
}

static void print_wrapped(struct text *out, const char *indent, const char *paragraph)
{
    size_t column = 0;
    strings words = strings_split(out->arena, paragraph, ' ');
    EACH (const char *, word, words) {
        if (column && column + 1 + strlen(*word) > WIDTH) {
            text_puts(out, "\n");
            column = 0;
        }
        const char *before = column ? " " : indent;
        text_printf(out, "%s%s", before, *word);
        column += strlen(before) + strlen(*word);
    }
    text_puts(out, "\n");
}

static void print_paragraphs(struct text *out, strings paragraphs)
{
    EACH (const char *, paragraph, paragraphs)
        print_wrapped(out, "  ", *paragraph);
}

static void print_misses(struct text *out, const struct report *report,
                         const struct finding *finding, const struct advice *advice)
{
    text_printf(out, "  Misses of the whole program: %.2fx (%s", advice->miss_ratio,
                basis_name(report->findings.basis));
    if (report->findings.basis == BASIS_SIMULATED) {
        for (uint32_t i = 0; i < report->machine->level_count; i++)
            text_printf(out, "%s L%u %.2fx", i ? "," : ";", i + 1, advice->level_ratios[i]);
        if (finding->sharing.conflicts.len)
            text_printf(out, ", between cores %.2fx", advice->transfer_ratio);
        if (report->machine->tlb_entries)
            text_printf(out, "; TLB %.2fx", advice->tlb_ratio);
    }
    text_puts(out, ")\n");
}

static void print_figures(struct text *out, const struct report *report,
                          const struct finding *finding, const struct advice *advice)
{
    print_misses(out, report, finding, advice);
    if (advice->plan.changes != CHANGE_BIT(CHANGE_REORDER))
        text_printf(out, "  Memory for each object: %.0f -> %s%.0f bytes (estimated)\n",
                    advice->memory_before,
                    advice->plan.changes & CHANGE_BIT(CHANGE_NEAR) ? "at most " : "",
                    advice->memory_after);
    if (finding->blocks.pressure > 0 && (advice->plan.order || advice->plan.is_cold))
        text_printf(
            out, "  Cache-block pressure %.1f -> %.1f lines, utilisation %.0f%% -> %.0f%% (%s)\n",
            finding->blocks.pressure, advice->blocks.pressure, 100 * finding->blocks.utilisation,
            100 * advice->blocks.utilisation, basis_name(report->findings.basis));
}

static void print_cause(struct text *out, const struct report *report, const char *label,
                        const struct cause *cause)
{
    text_printf(out, "  %s: %s: %s\n", place_words(out->arena, report, cause->place), label,
                printable(out->arena, cause->reason));
    if (report->is_focused)
        EACH (const struct trail_step, step, cause->trail)
            text_printf(out, "    %s: %s\n", place_words(out->arena, report, step->place),
                        printable(out->arena, step->what));
}

static const char *pin_words(struct arena *arena, const struct record *record,
                             const struct pin *pin)
{
    if (pin->kind == PIN_SAME_SIZE || pin->kind == PIN_MAX_SIZE)
        return pin->kind == PIN_SAME_SIZE ? "the size is pinned" : "the size must not grow";
    if (pin->field >= record->field_count)
        return "the end is pinned";
    const char *name = record->fields[pin->field].name;
    name = *name ? name : "an unnamed bit-field";
    if (pin->kind == PIN_AFTER)
        return arena_printf(arena, "%s stays behind %s", name, record->fields[pin->earlier].name);
    return pin->kind == PIN_FENCE ? arena_printf(arena, "no field may cross the start of %s", name)
                                  : arena_printf(arena, "%s stays after its neighbour", name);
}

static void print_constraints(struct text *out, const struct report *report,
                              const struct finding *finding)
{
    const struct verdict *verdict = &report->verdicts[finding->record];
    size_t limit = report->is_focused ? SIZE_MAX : MAX_CAUSES, count = 0;
    EACH (const struct blocker, blocker, verdict->blockers)
        if (blocker->changes & CHANGE_BIT(CHANGE_REORDER) && count++ < limit)
            print_cause(out, report, "blocked", &blocker->cause);
    /* Pins say nothing more about a struct that cannot change, and habits restrict no one. */
    if (!count)
        EACH (const struct pin, pin, verdict->pins)
            if (pin->kind != PIN_HABIT && pin->kind != PIN_HOT && count++ < limit)
                print_cause(out, report, pin_words(out->arena, record_of(report, finding), pin),
                            &pin->cause);
    if (count > limit)
        text_printf(out, "  (and %zu more, which 'cachefit advise STRUCT' lists)\n", count - limit);
}

/* Prints those that rule out just some changes, one of which is among these. */
static void print_blockers(struct text *out, const struct report *report,
                           const struct finding *finding, unsigned changes)
{
    size_t limit = report->is_focused ? SIZE_MAX : MAX_CAUSES, count = 0;
    EACH (const struct blocker, blocker, report->verdicts[finding->record].blockers)
        if (blocker->changes & changes && !(blocker->changes & CHANGE_BIT(CHANGE_REORDER)) &&
            count++ < limit)
            print_cause(out, report,
                        arena_printf(out->arena, "%s is blocked",
                                     changes_words(out->arena, blocker->changes & changes, "+")),
                        &blocker->cause);
    if (count > limit)
        text_printf(out, "  (and %zu more, which 'cachefit advise STRUCT' lists)\n", count - limit);
}

static void print_list_option(struct text *out, const char *option, strings names)
{
    text_printf(out, " %s %s", option,
                shell_quote(out->arena, strings_join(out->arena, &names, ",")));
}

static void print_command(struct text *out, const struct report *report,
                          const struct finding *finding, const struct plan *plan)
{
    const struct record *record = record_of(report, finding);
    const char *name = program_struct_name(report->program, finding->record);
    text_printf(out, "  Apply it: cachefit rewrite %s", shell_quote(out->arena, name));
    if (finding->outlook == OUTLOOK_SCORED) {
        if (plan->order)
            print_list_option(out, "--order",
                              field_names(out->arena, record, plan->order, record->field_count));
        if (plan->is_cold)
            print_list_option(out, "--cold", cold_names(out->arena, record, plan));
        if (plan->group)
            text_printf(out, " --groups %s",
                        shell_quote(out->arena, groups_words(out->arena, record, plan)));
        if (plan->changes & POOL_CHANGES)
            text_printf(out, " --%s",
                        changes_words(out->arena, plan->changes & POOL_CHANGES, " --"));
    }
    text_printf(out, "%s -o faster.patch\n", report->options);
}

static bool is_blocked(const struct verdict *verdict, unsigned changes)
{
    EACH (const struct blocker, blocker, verdict->blockers)
        if (blocker->changes & changes)
            return true;
    return false;
}

static void print_advice(struct text *out, const struct report *report,
                         const struct finding *finding, const struct advice *advice)
{
    const struct plan *plan = &advice->plan;
    print_paragraphs(out, advice_reasons(out->arena, record_of(report, finding), finding, advice));
    if (plan->order || plan->is_cold) {
        text_puts(out, "\n");
        draw_layout(out, report, finding, plan);
        text_puts(out, "\n");
    }
    print_figures(out, report, finding, advice);
    if (advice->broken_pin)
        print_cause(out, report,
                    plan->is_cold || plan->group ? "this change is unsafe" : "this order is unsafe",
                    &advice->broken_pin->cause);
    else if (is_blocked(&report->verdicts[finding->record], plan->changes))
        print_blockers(out, report, finding, plan->changes);
    else
        print_command(out, report, finding, plan);
}

static void print_alternatives(struct text *out, const struct report *report,
                               const struct finding *finding)
{
    for (size_t i = 1; i < finding->advice.len; i++) {
        const struct advice *advice = &finding->advice.at[i];
        text_printf(out, "  Or with --only %s: misses %.2fx",
                    changes_words(out->arena, advice->plan.changes, ","), advice->miss_ratio);
        if (report->machine->tlb_entries)
            text_printf(out, ", TLB %.2fx", advice->tlb_ratio);
        text_puts(out, " (simulated)\n");
    }
    unsigned forgone = 0;
    EACH (const struct advice, advice, finding->forgone) {
        text_printf(out, "  Blocked, though it would bring misses to %.2fx (simulated): %s\n",
                    advice->miss_ratio, changes_words(out->arena, advice->plan.changes, "+"));
        forgone |= advice->plan.changes;
    }
    print_blockers(out, report, finding, forgone);
}

static void print_offers(struct text *out, const struct report *report,
                         const struct finding *finding)
{
    const struct plan *plan = &finding->groups.plan;
    if (plan->group)
        text_printf(
            out,
            "  With its %u groups of fields in arrays of their own: misses %.2fx (simulated)\n"
            "    cachefit rewrite %s --groups %s%s\n",
            plan->group_count, finding->groups.miss_ratio,
            shell_quote(out->arena, program_struct_name(report->program, finding->record)),
            shell_quote(out->arena, groups_words(out->arena, record_of(report, finding), plan)),
            report->options);
    if (!finding->chase.links.len)
        return;
    text_puts(out, "\n");
    print_wrapped(out, "  ", chase_words(out->arena, report, finding));
    strings lines = chase_snippet(out->arena, report, finding);
    text_printf(out, "\n    %s\n", strings_join(out->arena, &lines, "\n    "));
}

static void print_in_full(struct text *out, const struct report *report,
                          const struct finding *finding)
{
    const struct record *record = record_of(report, finding);
    const char *basis = basis_name(report->findings.basis);
    text_printf(out, "\n%s: struct %s, %" PRIu64 " bytes",
                place_words(out->arena, report, record->place), record->name, record->size);
    if (finding->padding)
        text_printf(out, " (%" PRIu64 " of padding)", finding->padding);
    text_printf(out, ", %.0f%% of the cost of misses (%s)\n\n", 100 * finding->share, basis);
    draw_layout(out, report, finding, NULL);
    text_puts(out, "\n");
    print_constraints(out, report, finding);
    print_paragraphs(out, sharing_reasons(out->arena, report, finding));
    if (finding->advice.len)
        print_advice(out, report, finding, &finding->advice.at[0]);
    print_alternatives(out, report, finding);
    if (!finding->advice.len && finding->blocks.pressure > 0)
        text_printf(out, "  Cache-block pressure %.1f lines, utilisation %.0f%% (%s)\n",
                    finding->blocks.pressure, 100 * finding->blocks.utilisation, basis);
    if (!finding->advice.len)
        text_printf(out, "  No advice: %s.\n", outlook_words(finding));
    print_offers(out, report, finding);
}

static void print_in_brief(struct text *out, const struct report *report,
                           const struct finding *finding)
{
    const struct record *record = record_of(report, finding);
    text_printf(out, "  %5.1f%%  %s (%s, %" PRIu64 " bytes): %s\n", 100 * finding->share,
                record->name, place_words(out->arena, report, record->place), record->size,
                brief_words(out->arena, report, finding));
}

enum detail { DETAIL_COUNTED, DETAIL_BRIEF, DETAIL_FULL };

static size_t grant(const struct findings *findings, enum detail *details, enum detail detail,
                    enum outlook outlook, size_t room)
{
    for (size_t i = 0; i < findings->structs.len && room; i++)
        if (details[i] == DETAIL_COUNTED && findings->structs.at[i].outlook == outlook) {
            details[i] = detail;
            room--;
        }
    return room;
}

static bool has_offer(const struct finding *finding)
{
    return finding->groups.plan.group || finding->chase.links.len;
}

/* The most costly struct is drawn if it matters, and then those that something can be done for. */
static enum detail *choose_details(struct arena *arena, const struct report *report)
{
    const struct findings *findings = &report->findings;
    enum detail *details = NEW(arena, enum detail, findings->structs.len);
    enum outlook top = findings->structs.at[0].outlook;
    bool draws_top = report->is_focused || (top != OUTLOOK_UNUSED && top != OUTLOOK_MINOR);
    details[0] = draws_top ? DETAIL_FULL : DETAIL_COUNTED;
    size_t room = grant(findings, details, DETAIL_FULL, OUTLOOK_ADVISED, MAX_IN_FULL - draws_top);
    for (size_t i = 0; i < findings->structs.len && room; i++)
        if (details[i] == DETAIL_COUNTED &&
            (has_false_sharing(&findings->structs.at[i]) || has_offer(&findings->structs.at[i]))) {
            details[i] = DETAIL_FULL;
            room--;
        }

    room = grant(findings, details, DETAIL_BRIEF, OUTLOOK_ADVISED, MAX_IN_BRIEF / 2);
    room += MAX_IN_BRIEF / 2;
    for (size_t i = 0; i < findings->structs.len && room; i++)
        if (details[i] == DETAIL_COUNTED && findings->structs.at[i].share >= least_share) {
            details[i] = DETAIL_BRIEF;
            room--;
        }
    return details;
}

static void print_summary(struct text *out, const struct report *report, size_t unlisted)
{
    size_t advised = 0, blocked = 0, padded = 0, crowded = 0, offered = 0;
    uint64_t bytes = 0;
    EACH (const struct finding, finding, report->findings.structs) {
        uint64_t size = record_of(report, finding)->size;
        advised += finding->advice.len > 0;
        blocked += finding->outlook == OUTLOOK_BLOCKED;
        offered += has_offer(finding);
        crowded += has_false_sharing(finding);
        padded += finding->packed_size < size;
        bytes += size - finding->packed_size;
    }
    text_puts(out, "\n");
    if (unlisted)
        text_printf(out, "Not shown: %zu struct%s of little or no cost.\n", unlisted,
                    plural(unlisted));
    if (padded)
        text_printf(out,
                    "Padding that another order would remove: %" PRIu64 " bytes in %zu struct%s.\n",
                    bytes, padded, plural(padded));
    if (advised)
        text_printf(out,
                    "Advice for %zu struct%s. 'cachefit tune' measures whether it is faster.\n",
                    advised, plural(advised));
    else if (crowded)
        text_printf(out,
                    "No patch to offer, but alignas would end false sharing in %zu struct%s.\n",
                    crowded, plural(crowded));
    else if (offered)
        text_printf(out, "No advice to apply, but something to try for %zu struct%s.\n", offered,
                    plural(offered));
    else if (blocked)
        text_printf(out, "Nothing worth changing, unless in the %zu blocked struct%s.\n", blocked,
                    plural(blocked));
    else
        text_puts(out, "Nothing worth changing.\n");
}

void report_text(struct text *out, const struct report *report)
{
    const struct findings *findings = &report->findings;
    if (!findings->structs.len) {
        text_puts(out, "Nothing worth changing: the scanned sources define no struct.\n");
        return;
    }
    text_puts(out, basis_words(out->arena, report));
    enum detail *details = choose_details(out->arena, report);
    size_t brief = 0, unlisted = 0;
    for (size_t i = 0; i < findings->structs.len; i++)
        if (details[i] == DETAIL_FULL)
            print_in_full(out, report, &findings->structs.at[i]);
    for (size_t i = 0; i < findings->structs.len; i++) {
        unlisted += details[i] == DETAIL_COUNTED;
        if (details[i] != DETAIL_BRIEF)
            continue;
        if (!brief++)
            text_printf(out, "\nIn brief, by share of the cost of misses (%s):\n",
                        basis_name(findings->basis));
        print_in_brief(out, report, &findings->structs.at[i]);
    }
    if (!report->is_focused)
        print_summary(out, report, unlisted);
}
