#include "tune_summary.h"

#include "base/diag.h"
#include "base/json.h"
#include "model/plan.h"
#include "report/words.h"
#include "tune/candidates.h"

#include <ctype.h>
#include <math.h>

enum { SCHEMA = 1 };

static const char *fate_name(enum fate fate)
{
    return fate == FATE_KEPT ? "kept" : fate == FATE_UNTRIED ? "untried" : "dropped";
}

/* The original's median time, divided by the speed-up: variants ran at different moments, so their
 * own times cannot be compared. */
static double seconds_of(const struct tune_result *result, const struct timing *timing, size_t run)
{
    double original = median_of(&result->original_seconds[run]);
    return timing->speedup.pairs ? original / timing->speedup.estimate : original;
}

static const char *memory_text(struct arena *arena, const struct tune_result *result, long peak_kb)
{
    enum { SLACK_KB = 1024 };
    if (peak_kb <= result->least_peak_kb + SLACK_KB)
        return arena_printf(arena, "<%ld MB", (result->least_peak_kb + SLACK_KB) / 1024 + 1);
    return arena_printf(arena, "%.0f MB", (double)peak_kb / 1024);
}

static void print_row(struct text *out, const struct tune_result *result,
                      const struct variant *variant, size_t run, int width)
{
    struct arena *arena = out->arena;
    const struct timing *timing = &variant->timings[run];
    const struct interval *speedup = &timing->speedup;
    bool is_original = variant == &result->original, is_timed = is_original || speedup->pairs;
    bool is_bounded = speedup->pairs > 1 && speedup->high < 1000;
    text_printf(out, "  %-7s  %-*s  %9s  %8s  %11s  %11s",
                is_original ? "" : fate_name(variant->fate), width,
                candidates_label(arena, &variant->parts),
                is_timed ? arena_printf(arena, "%.3f s", seconds_of(result, timing, run)) : "-",
                speedup->pairs ? arena_printf(arena, "%.2fx", speedup->estimate) : "-",
                is_bounded ? arena_printf(arena, "%.2f-%.2f", speedup->low, speedup->high) : "-",
                is_timed ? memory_text(arena, result, timing->peak_kb) : "-");
    text_printf(out, "%s%s\n", is_original ? "" : "  ", is_original ? "" : variant->reason);
}

static void print_table(struct text *out, const struct tune_result *result, size_t run)
{
    int width = (int)strlen("original");
    EACH (struct variant *, variant, result->tried)
        width = MAX(width, (int)strlen(candidates_label(out->arena, &(*variant)->parts)));
    text_printf(out, "  %-7s  %-*s  %9s  %8s  %11s  %11s\n", "", width, "change", "time",
                "speed-up", "interval", "peak memory");
    print_row(out, result, &result->original, run, width);
    if (result->kept)
        print_row(out, result, result->kept, run, width);
    EACH (struct variant *, variant, result->tried)
        if (*variant != result->kept)
            print_row(out, result, *variant, run, width);
}

static void print_ignored(struct text *out, const struct tune_result *result)
{
    if (!result->ignored_count)
        return;
    text_puts(out, "These lines differ between runs of the original, and were ignored:\n");
    EACH (const struct ignored_line, line, result->ignored)
        text_printf(out, "  run %zu, %s line %zu: %s\n", line->run + 1, line->stream, line->line,
                    line->text);
    if (result->ignored_count > result->ignored.len)
        text_printf(out, "  and %zu more\n", result->ignored_count - result->ignored.len);
    text_puts(out, "\n");
}

static void print_passed_over(struct text *out, const struct tune_result *result)
{
    if (!result->passed_over.len)
        return;
    text_puts(out, "Structs with no advice, by share of the cost of misses (simulated):\n");
    EACH (const struct passed_over, record, result->passed_over)
        text_printf(out, "  %3.0f%%  %s: %s%s\n", 100 * record->share, record->name,
                    record->blocker ? "blocked at " : "no change gains enough",
                    record->blocker ? record->blocker : "");
    text_puts(out, "\n");
}

static void print_conclusion(struct text *out, const struct tune_request *request,
                             const struct tune_result *result)
{
    if (result->kept) {
        text_printf(
            out, "Kept %s. Measured speed-up:", candidates_label(out->arena, &result->kept->parts));
        for (size_t run = 0; run < request->runs.len; run++)
            text_printf(out, "%s %.2fx", run ? "," : "",
                        result->kept->timings[run].speedup.estimate);
        text_puts(out, ".\n");
    } else if (result->tried.len) {
        text_puts(out, "No change measured faster, so the patch is empty.\n");
    } else {
        text_puts(out, "There is no change to try, so the patch is empty.\n");
    }
    if (result->ran_out_of_time)
        text_printf(out,
                    "The budget of %.0f s was too short to settle every candidate; see --budget.\n",
                    request->budget);
}

void summary_text(struct text *out, const struct tune_request *request,
                  const struct tune_result *result)
{
    for (size_t run = 0; run < request->runs.len; run++) {
        text_printf(out, "Run %zu, measured: %s\n", run + 1, request->runs.at[run]);
        print_table(out, result, run);
        text_puts(out, "\n");
    }
    print_ignored(out, result);
    print_passed_over(out, result);
    print_conclusion(out, request, result);
}

static cJSON *add_object(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

/* Infinity becomes null. */
static void add_figure(cJSON *object, const char *key, double figure)
{
    cJSON_AddNumberToObject(object, key, round(figure * 1e4) / 1e4);
}

static void add_fields(struct arena *arena, cJSON *object, const char *key, const char *list)
{
    cJSON *array = cJSON_AddArrayToObject(object, key);
    strings names = strings_split(arena, list ? list : "", ',');
    EACH (const char *, name, names)
        cJSON_AddItemToArray(array, cJSON_CreateString(*name));
}

static void add_part(struct arena *arena, cJSON *object, const struct candidate *part)
{
    cJSON_AddStringToObject(object, "name", part->name);
    cJSON *changes = cJSON_AddArrayToObject(object, "changes");
    for (enum change change = 0; change < CHANGE_COUNT; change++)
        if (part->changes & CHANGE_BIT(change))
            cJSON_AddItemToArray(changes, cJSON_CreateString(change_name(change)));
    add_fields(arena, object, "order", part->order);
    add_fields(arena, object, "cold", part->cold);
    if (part->groups)
        cJSON_AddStringToObject(object, "groups", part->groups);
}

static void add_timing(cJSON *object, const struct tune_result *result, const struct timing *timing,
                       size_t run)
{
    add_figure(object, "seconds", seconds_of(result, timing, run));
    cJSON_AddNumberToObject(object, "peak_kb", (double)timing->peak_kb);
    if (!timing->speedup.pairs)
        return;
    add_figure(object, "speedup", timing->speedup.estimate);
    add_figure(object, "low", timing->speedup.low);
    add_figure(object, "high", timing->speedup.high);
    cJSON_AddNumberToObject(object, "pairs", (double)timing->speedup.pairs);
}

static void add_variant(struct arena *arena, cJSON *object, const struct tune_result *result,
                        const struct variant *variant, size_t run_count)
{
    cJSON_AddStringToObject(object, "status", fate_name(variant->fate));
    cJSON_AddStringToObject(object, "reason", printable(arena, variant->reason));
    cJSON *structs = cJSON_AddArrayToObject(object, "structs");
    EACH (const struct candidate, part, variant->parts)
        add_part(arena, add_object(structs), part);
    cJSON *runs = cJSON_AddArrayToObject(object, "runs");
    for (size_t run = 0; run < run_count && variant->timings[run].speedup.pairs; run++)
        add_timing(add_object(runs), result, &variant->timings[run], run);
}

static void add_run(struct arena *arena, cJSON *object, const struct tune_request *request,
                    const struct tune_result *result, size_t run)
{
    cJSON_AddStringToObject(object, "command", printable(arena, request->runs.at[run]));
    add_timing(object, result, &result->original.timings[run], run);
    cJSON *ignored = cJSON_AddArrayToObject(object, "ignored");
    EACH (const struct ignored_line, line, result->ignored)
        if (line->run == run) {
            cJSON *entry = add_object(ignored);
            cJSON_AddStringToObject(entry, "stream", line->stream);
            cJSON_AddNumberToObject(entry, "line", (double)line->line);
            cJSON_AddStringToObject(entry, "text", line->text);
        }
}

/* JSON cannot hold other encodings, and a patch with replaced bytes would not apply. */
static void add_patch(struct arena *arena, cJSON *root, const char *patch)
{
    char *plain = arena_strdup(arena, patch);
    for (char *at = plain; *at; at++)
        if (iscntrl((unsigned char)*at))
            *at = ' ';
    if (equal(printable(arena, plain), plain)) {
        cJSON_AddStringToObject(root, "patch", patch);
    } else {
        cJSON_AddNullToObject(root, "patch");
        note("the patch is not UTF-8, so it is not in the JSON; -o writes it to a file");
    }
}

void summary_json(struct text *out, const struct tune_request *request,
                  const struct tune_result *result)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "schema", SCHEMA);
    cJSON_AddStringToObject(root, "basis", "measured");
    add_figure(root, "seconds", result->seconds);
    cJSON_AddBoolToObject(root, "out_of_time", result->ran_out_of_time);
    cJSON *runs = cJSON_AddArrayToObject(root, "runs");
    for (size_t run = 0; run < request->runs.len; run++)
        add_run(out->arena, add_object(runs), request, result, run);
    cJSON *tried = cJSON_AddArrayToObject(root, "candidates");
    EACH (struct variant *, variant, result->tried)
        add_variant(out->arena, add_object(tried), result, *variant, request->runs.len);
    add_patch(out->arena, root, result->kept ? text_string(&result->kept->patch) : "");
    json_print(out, root);
    cJSON_Delete(root);
}
