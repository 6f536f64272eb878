#include "report/reasons.h"

#include "report/words.h"

#include <inttypes.h>

enum { FEW_SAMPLES = 1000 };

/* Fewer lines than this saved per use are not worth a sentence. */
static const double least_lines_saved = 0.05;

static const char *fields_words(struct arena *arena, const struct record *record,
                                const indexes *fields)
{
    return list_words(arena, field_names(arena, record, fields->at, fields->len));
}

static const char *group_words(struct arena *arena, const struct record *record,
                               const struct field_group *group)
{
    const char *names = fields_words(arena, record, &group->fields);
    const char *lead = group->fields.len < 2
                           ? arena_printf(arena, "a use of %s touches", names)
                           : arena_printf(arena, "%s are used together, and touch", names);
    return arena_printf(arena, "%s %.2f cache lines on average now but %.2f in this order", lead,
                        group->lines_before, group->lines_after);
}

static const char *reorder_words(struct arena *arena, const struct record *record,
                                 const struct finding *finding, const struct advice *advice)
{
    if (advice->plan.is_cold)
        return "the fields of each part take the order shown.";
    strings clauses = {0};
    if (advice->crowded.len < finding->sharing.crowded.len)
        PUSH(arena, clauses, "other fields go between those that threads fight over");
    if (advice->reason.lines_before - advice->reason.lines_after >= least_lines_saved)
        PUSH(arena, clauses, group_words(arena, record, &advice->reason));
    if (advice->size != record->size)
        PUSH(arena, clauses,
             arena_printf(arena, "the struct %s from %" PRIu64 " to %" PRIu64 " bytes",
                          advice->size < record->size ? "shrinks" : "grows", record->size,
                          advice->size));
    return clauses.len ? arena_printf(arena, "%s.", strings_join(arena, &clauses, "; "))
                       : "the size stays, and no one group of fields gains much.";
}

static const char *split_words(struct arena *arena, const struct record *record,
                               const struct advice *advice)
{
    strings names = cold_names(arena, record, &advice->plan);
    return arena_printf(arena,
                        "a cold part takes %s: %" PRIu64
                        " bytes, needed in %.1f%% of the visits to an object. "
                        "The hot part has %" PRIu64 " bytes%s.",
                        list_words(arena, names), advice->cold_size, 100 * advice->cold_share,
                        advice->size, advice->is_pooled ? ", and comes from a pool" : "");
}

static const char *near_words(struct arena *arena, const struct record *record,
                              const struct advice *advice)
{
    if (advice->link == NONE)
        return "no object was seen to be reached from another by a lasting link.";
    return arena_printf(arena,
                        "%.0f%% of the objects seen are reached from another one, most often "
                        "through %s. Each is allocated next to the one that it is linked with.",
                        100 * advice->linked_share, record->fields[advice->link].name);
}

strings advice_reasons(struct arena *arena, const struct record *record,
                       const struct finding *finding, const struct advice *advice)
{
    strings all = {0};
    unsigned changes = advice->plan.changes;
    if (changes & CHANGE_BIT(CHANGE_SPLIT))
        PUSH(arena, all, arena_printf(arena, "Split: %s", split_words(arena, record, advice)));
    if (changes & CHANGE_BIT(CHANGE_REORDER))
        PUSH(arena, all,
             arena_printf(arena, "%s: %s",
                          finding->outlook == OUTLOOK_SCORED ? "Your order" : "Reorder",
                          reorder_words(arena, record, finding, advice)));
    if (changes & CHANGE_BIT(CHANGE_POOL))
        PUSH(arena, all,
             "Pool: the objects lie side by side, without malloc's headers or other blocks between "
             "them.");
    if (changes & CHANGE_BIT(CHANGE_NEAR))
        PUSH(arena, all, arena_printf(arena, "Near: %s", near_words(arena, record, advice)));
    if (changes & CHANGE_BIT(CHANGE_GROUPS))
        PUSH(arena, all,
             arena_printf(arena, "Groups: each of these lies in an array of its own: %s.",
                          groups_words(arena, record, &advice->plan)));
    return all;
}

static const char *rivals_words(struct arena *arena, const struct record *record,
                                const struct sharing *sharing)
{
    strings clauses = {0};
    EACH (const indexes, group, sharing->writers)
        PUSH(arena, clauses,
             arena_printf(arena, "%s write %s", clauses.len ? "others" : "some threads",
                          fields_words(arena, record, group)));
    if (sharing->read_mostly.len)
        PUSH(arena, clauses,
             arena_printf(arena, "others keep reading %s",
                          fields_words(arena, record, &sharing->read_mostly)));
    return arena_printf(arena, "False sharing: %s. These groups can share a cache line now.",
                        strings_join(arena, &clauses, "; "));
}

strings sharing_reasons(struct arena *arena, const struct report *report,
                        const struct finding *finding)
{
    const struct record *record = &report->program->records.at[finding->record];
    const struct sharing *sharing = &finding->sharing;
    const indexes *left = finding->advice.len ? &finding->advice.at[0].crowded : &sharing->crowded;
    uint32_t line_size = report->machine->line_size;
    strings all = {0};
    if (sharing->crowded.len)
        PUSH(arena, all, rivals_words(arena, record, sharing));
    if (left->len && finding->outlook != OUTLOOK_MINOR)
        PUSH(arena, all,
             arena_printf(arena,
                          "%s %s apart. Declare each group together, with alignas(%u) on its first "
                          "field, and take heap objects from aligned_alloc.",
                          finding->outlook == OUTLOOK_SCORED
                              ? "Your change does not keep"
                              : "The struct has too few other bytes that may move to keep",
                          fields_words(arena, record, left), line_size));
    if (sharing->has_crowded_objects)
        PUSH(arena, all,
             arena_printf(arena,
                          "False sharing: different threads write neighbouring objects on one "
                          "cache line. Put alignas(%u) on the first field, and take heap objects "
                          "from aligned_alloc.",
                          line_size));
    return all;
}

const char *outlook_words(const struct finding *finding)
{
    switch (finding->outlook) {
    case OUTLOOK_UNUSED:
        return "no access to it was seen";
    case OUTLOOK_MINOR:
        return "it causes too few misses to matter";
    case OUTLOOK_BLOCKED:
        return finding->forgone.len ? "what would pay is blocked" : "it cannot be changed safely";
    default:
        return "no change gains enough";
    }
}

bool has_false_sharing(const struct finding *finding)
{
    return finding->outlook != OUTLOOK_MINOR &&
           (finding->sharing.crowded.len || finding->sharing.has_crowded_objects);
}

const char *brief_words(struct arena *arena, const struct report *report,
                        const struct finding *finding)
{
    if (finding->advice.len) {
        const struct advice *best = &finding->advice.at[0];
        return arena_printf(arena, "%s: %" PRIu64 " bytes, misses %.2fx",
                            changes_words(arena, best->plan.changes, "+"), best->size,
                            best->miss_ratio);
    }
    if (has_false_sharing(finding))
        return "false sharing, which takes alignas to end";
    unsigned wanted =
        finding->forgone.len ? finding->forgone.at[0].plan.changes : CHANGE_BIT(CHANGE_REORDER);
    EACH (const struct blocker, blocker, report->verdicts[finding->record].blockers)
        if (blocker->changes & wanted)
            return arena_printf(arena, "blocked at %s: %s",
                                place_words(arena, report, blocker->cause.place),
                                printable(arena, blocker->cause.reason));
    return outlook_words(finding);
}

static void print_basis(struct text *out, const struct report *report)
{
    const struct machine *machine = report->machine;
    if (report->findings.basis == BASIS_ESTIMATED) {
        text_puts(out, "No run is recorded, so heat and misses are estimated from the loops in the "
                       "sources.\nFor real figures, build with CC='cachefit cc' and use "
                       "'cachefit record -- PROGRAM'.\n");
        return;
    }
    size_t runs = report->profile->runs.len, sampled = 0;
    EACH (const struct run, run, report->profile->runs)
        sampled += !run->exact;
    text_printf(out, "Accesses are measured in %zu run%s (%s).\nMisses are simulated for %s:", runs,
                plural(runs), sampled ? "sampled and scaled up" : "exact",
                printable(out->arena, machine->name));
    for (uint32_t i = 0; i < machine->level_count; i++) {
        uint64_t size = machine->levels[i].size;
        bool is_large = size % (1 << 20) == 0;
        text_printf(out, " L%u %" PRIu64 " %s,", i + 1, size >> (is_large ? 20 : 10),
                    is_large ? "MB" : "KB");
    }
    text_printf(out, " %u-byte lines.\n", machine->line_size);
    uint64_t samples = 0;
    EACH (const struct run, run, report->profile->runs)
        samples += run->samples;
    if (samples)
        text_printf(out,
                    "%s are sparse samples: which fields go together is estimated from them, and "
                    "misses are rough.\n%s",
                    count_words(out->arena, (double)samples),
                    samples < FEW_SAMPLES
                        ? "That is too few to trust more than the hottest fields.\n"
                        : "");
}

const char *basis_words(struct arena *arena, const struct report *report)
{
    struct text words = {.arena = arena};
    print_basis(&words, report);
    return words.bytes;
}
