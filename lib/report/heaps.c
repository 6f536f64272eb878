#include "report/heaps.h"

#include "base/json.h"
#include "report/words.h"

#include <inttypes.h>
#include <math.h>

enum { SCHEMA = 1, MOST_SHOWN = 10 };

/* Restricting is worth a plan if it saves this share of the other data's misses, and this many. */
static const double least_gain = 0.02, least_saved = 1000;

bool pollution_has_gain(const struct pollution *pollution)
{
    return pollution->open_misses - pollution->restricted_misses >
           MAX(least_gain * pollution->open_misses, least_saved);
}

static const char *size_words(struct arena *arena, uint64_t size)
{
    if (size >> 20)
        return arena_printf(arena, "%.1f MB", (double)size / (1 << 20));
    return size >> 10 ? arena_printf(arena, "%" PRIu64 " KB", size >> 10)
                      : arena_printf(arena, "%" PRIu64 " bytes", size);
}

static double miss_rate(const struct context *context)
{
    return context->requests > 0 ? MIN(context->misses / context->requests, 1) : 0;
}

static void print_context(struct text *out, const struct context *context)
{
    struct arena *arena = out->arena;
    text_printf(out, "\n%s: %s, %" PRIu64 " block%s of %s%s\n",
                printable(arena, context->frames.at[0]),
                context->is_polluter ? "polluter" : "normal", context->blocks,
                plural(context->blocks), context->least_size < context->most_size ? "up to " : "",
                size_words(arena, context->most_size));
    for (size_t i = 1; i < context->frames.len; i++)
        text_printf(out, "  called from %s\n", printable(arena, context->frames.at[i]));
    text_printf(out, "  %s misses, a rate of %.0f%%", count_words(arena, context->misses),
                100 * miss_rate(context));
    if (context->is_polluter)
        text_printf(out, "; it causes %s misses in normal data", count_words(arena, context->harm));
    text_puts(out, context->is_polluter && !can_restrict(context)
                       ? "\n  Its blocks are too small to be restricted.\n"
                       : "\n");
}

/* Only a context that could fill much of the last level is worth another run. */
static void print_doubts(struct text *out, const struct pollution *pollution,
                         const struct machine *machine)
{
    size_t count = 0;
    EACH (const struct context, context, pollution->contexts)
        count += context->is_in_doubt && context->least_size >= LEAST_COLOURED &&
                 context->blocks * context->most_size >=
                     machine->levels[machine->level_count - 1].size / 2;
    if (count)
        text_printf(out,
                    "The runs show too little of %zu large context%s, taken as normal; another "
                    "run may show more.\n",
                    count, plural(count));
}

void pollution_text(struct text *out, const struct pollution *pollution,
                    const struct machine *machine)
{
    text_printf(out,
                "Misses are simulated for %s, in its last level of %s. A rate is their share "
                "of\nthe first level's misses.\n",
                printable(out->arena, machine->name),
                size_words(out->arena, machine->levels[machine->level_count - 1].size));
    size_t shown = 0;
    EACH (const struct context, context, pollution->contexts)
        if (context->requests > 0 && shown++ < MOST_SHOWN)
            print_context(out, context);
    shown = MIN(shown, MOST_SHOWN);
    text_puts(out, "\n");
    if (shown < pollution->contexts.len)
        text_printf(out, "Not shown: %zu more context%s.\n", pollution->contexts.len - shown,
                    plural(pollution->contexts.len - shown));
    print_doubts(out, pollution, machine);
    if (!pollution_has_gain(pollution))
        text_puts(out, "Nothing to gain from restricting polluters.\n");
    else
        text_printf(out,
                    "With the polluters kept to 1/%d of the cache, the other data's misses go from "
                    "%s to %s\n"
                    "(simulated).\n",
                    RESTRICTION, count_words(out->arena, pollution->open_misses),
                    count_words(out->arena, pollution->restricted_misses));
}

static cJSON *start_json(void)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "schema", SCHEMA);
    cJSON_AddStringToObject(root, "basis", "simulated");
    return root;
}

static cJSON *append_object(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

void pollution_json(struct text *out, const struct pollution *pollution)
{
    cJSON *root = start_json(), *array = cJSON_AddArrayToObject(root, "contexts");
    EACH (const struct context, context, pollution->contexts) {
        cJSON *object = append_object(array), *frames = cJSON_AddArrayToObject(object, "frames");
        EACH (const char *const, frame, context->frames)
            cJSON_AddItemToArray(frames, cJSON_CreateString(printable(out->arena, *frame)));
        cJSON_AddBoolToObject(object, "polluter", context->is_polluter);
        cJSON_AddNumberToObject(object, "blocks", (double)context->blocks);
        cJSON_AddNumberToObject(object, "size", (double)context->most_size);
        cJSON_AddNumberToObject(object, "misses", round(context->misses));
        cJSON_AddNumberToObject(object, "miss_rate", round(1e3 * miss_rate(context)) / 1e3);
        cJSON_AddNumberToObject(object, "caused_misses", round(context->harm));
    }
    cJSON_AddNumberToObject(root, "open_misses", round(pollution->open_misses));
    cJSON_AddNumberToObject(root, "restricted_misses", round(pollution->restricted_misses));
    json_print(out, root);
    cJSON_Delete(root);
}

void scratchpad_text(struct text *out, const geometry_scores *scores)
{
    text_puts(
        out,
        "For each 1,000 accesses to the heap; transfers are simulated, and cycles estimated:\n\n"
        "  block  ways  victims  fetches  stores  cycles\n");
    for (const struct geometry_score *score = scores->at;
         score < scores->at + MIN(scores->len, MOST_SHOWN); score++)
        text_printf(out, "  %5u  %4u  %7u  %7.1f  %6.1f  %6.0f\n", score->geometry.block,
                    score->geometry.ways, score->geometry.victims, 1e3 * score->fetches,
                    1e3 * score->stores, 1e3 * score->cycles);
    text_printf(out, "\nBuild with: cachefit cc --scratchpad=%s\n",
                geometry_words(out->arena, scores->at->geometry));
}

void scratchpad_json(struct text *out, const geometry_scores *scores)
{
    cJSON *root = start_json(), *array = cJSON_AddArrayToObject(root, "scratchpads");
    EACH (const struct geometry_score, score, *scores) {
        cJSON *object = append_object(array);
        cJSON_AddNumberToObject(object, "block", score->geometry.block);
        cJSON_AddNumberToObject(object, "ways", score->geometry.ways);
        cJSON_AddNumberToObject(object, "victims", score->geometry.victims);
        cJSON_AddNumberToObject(object, "fetches", round(1e6 * score->fetches) / 1e6);
        cJSON_AddNumberToObject(object, "stores", round(1e6 * score->stores) / 1e6);
        cJSON_AddNumberToObject(object, "cycles", round(1e2 * score->cycles) / 1e2);
    }
    json_print(out, root);
    cJSON_Delete(root);
}
