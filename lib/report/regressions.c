#include "report/regressions.h"

#include "base/json.h"
#include "base/path.h"
#include "report/words.h"

#include <ctype.h>
#include <math.h>

static const struct {
    const char *id, *summary;
} rules[RULE_COUNT] = {
    {"cache-lines", "Fields that are used together span more cache lines."},
    {"growth", "A hot struct has grown enough to cost misses."},
    {"false-sharing", "Fields that different threads use have come to share a cache line."},
    {"turned-hot", "A cold field is now used with a hot group, from another cache line."},
    {"stale-baseline", "The baseline names something that the sources no longer have."}};

static struct place place_of(struct arena *arena, const struct check_report *report,
                             const struct regression *found)
{
    struct place place = found->place.file ? found->place : report->baseline;
    place.file = printable(arena, path_shown(place.file, report->root));
    return place;
}

static const char *level_of(const struct regression *found)
{
    return found->rule == RULE_STALE ? "warning" : "error";
}

static const char *remedy_of(struct arena *arena, const struct regression *found)
{
    if (*found->fix)
        return printable(arena, arena_printf(arena, "fix: %s", found->fix));
    if (!found->order.len)
        return printable(arena, found->remark);
    return printable(arena, arena_printf(arena, "the order %s would cure it, but %s",
                                         strings_join(arena, &found->order, ","), found->remark));
}

static const char *full_message(struct arena *arena, const struct regression *found)
{
    const char *remedy = remedy_of(arena, found);
    return arena_printf(arena, "%s%s%s", printable(arena, found->message), *remedy ? "\n" : "",
                        remedy);
}

static size_t count_errors(const struct check_report *report)
{
    size_t count = 0;
    EACH (const struct regression, found, report->found)
        count += found->rule != RULE_STALE;
    return count;
}

void regressions_text(struct text *out, const struct check_report *report)
{
    EACH (const struct regression, found, report->found) {
        struct place at = place_of(out->arena, report, found);
        text_printf(out, "%s:%u:%u: %s: %s [%s]\n", at.file, at.line, at.column, level_of(found),
                    printable(out->arena, found->message), rules[found->rule].id);
        if (*remedy_of(out->arena, found))
            text_printf(out, "%s:%u:%u: note: %s\n", at.file, at.line, at.column,
                        remedy_of(out->arena, found));
    }
    size_t errors = count_errors(report);
    text_printf(out, "%zu regression%s in %zu hot struct%s.\n", errors, plural(errors),
                report->struct_count, plural(report->struct_count));
}

static cJSON *append_object(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

void regressions_json(struct text *out, const struct check_report *report)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "schema", 1);
    cJSON *list = cJSON_AddArrayToObject(root, "findings"),
          *stale = cJSON_AddArrayToObject(root, "stale");
    EACH (const struct regression, found, report->found) {
        struct place at = place_of(out->arena, report, found);
        cJSON *object = append_object(found->rule == RULE_STALE ? stale : list);
        cJSON_AddStringToObject(object, "rule", rules[found->rule].id);
        cJSON_AddStringToObject(object, "struct", printable(out->arena, found->name));
        cJSON_AddStringToObject(object, "file", at.file);
        cJSON_AddNumberToObject(object, "line", at.line);
        cJSON_AddStringToObject(object, "message", printable(out->arena, found->message));
        if (found->rule == RULE_STALE)
            continue;
        cJSON_AddStringToObject(object, "field", found->field);
        cJSON_AddNumberToObject(object, "before", round(found->before * 1e4) / 1e4);
        cJSON_AddNumberToObject(object, "after", round(found->after * 1e4) / 1e4);
        cJSON *order = cJSON_AddArrayToObject(object, "order");
        EACH (const char *, name, found->order)
            cJSON_AddItemToArray(order, cJSON_CreateString(*name));
        cJSON_AddStringToObject(object, "fix", printable(out->arena, found->fix));
    }
    json_print(out, root);
    cJSON_Delete(root);
}

/* Percent-encodes only those bytes, or else all but those, letters and digits. */
static const char *encoded(struct arena *arena, const char *string, const char *bytes,
                           bool only_those)
{
    struct text out = {.arena = arena};
    for (const unsigned char *at = (const unsigned char *)string; *at; at++) {
        bool is_listed = strchr(bytes, *at);
        text_printf(&out, (only_those ? is_listed : !is_listed && !isalnum(*at)) ? "%%%02X" : "%c",
                    *at);
    }
    return text_string(&out);
}

static void add_result(struct arena *arena, cJSON *results, struct place at,
                       const struct regression *found)
{
    cJSON *result = append_object(results);
    cJSON_AddStringToObject(result, "ruleId", rules[found->rule].id);
    cJSON_AddNumberToObject(result, "ruleIndex", found->rule);
    cJSON_AddStringToObject(result, "level", level_of(found));
    cJSON_AddStringToObject(cJSON_AddObjectToObject(result, "message"), "text",
                            full_message(arena, found));
    cJSON *location = cJSON_AddObjectToObject(
        append_object(cJSON_AddArrayToObject(result, "locations")), "physicalLocation");
    cJSON_AddStringToObject(cJSON_AddObjectToObject(location, "artifactLocation"), "uri",
                            encoded(arena, at.file, "/-._~", false));
    cJSON *region = cJSON_AddObjectToObject(location, "region");
    cJSON_AddNumberToObject(region, "startLine", at.line);
    cJSON_AddNumberToObject(region, "startColumn", at.column);
}

void regressions_sarif(struct text *out, const struct check_report *report)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddStringToObject(root, "$schema",
                            "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/"
                            "sarif-schema-2.1.0.json");
    cJSON_AddStringToObject(root, "version", "2.1.0");
    cJSON *run = append_object(cJSON_AddArrayToObject(root, "runs"));
    cJSON *driver = cJSON_AddObjectToObject(cJSON_AddObjectToObject(run, "tool"), "driver");
    cJSON_AddStringToObject(driver, "name", "cachefit");
    cJSON *descriptions = cJSON_AddArrayToObject(driver, "rules"),
          *results = cJSON_AddArrayToObject(run, "results");
    for (size_t i = 0; i < RULE_COUNT; i++) {
        cJSON *rule = append_object(descriptions);
        cJSON_AddStringToObject(rule, "id", rules[i].id);
        cJSON_AddStringToObject(cJSON_AddObjectToObject(rule, "shortDescription"), "text",
                                rules[i].summary);
    }
    EACH (const struct regression, found, report->found)
        add_result(out->arena, results, place_of(out->arena, report, found), found);
    json_print(out, root);
    cJSON_Delete(root);
}

void regressions_github(struct text *out, const struct check_report *report)
{
    EACH (const struct regression, found, report->found) {
        struct place at = place_of(out->arena, report, found);
        text_printf(out, "::%s file=%s,line=%u,col=%u,title=cachefit %s::%s\n", level_of(found),
                    encoded(out->arena, at.file, "%\r\n:,", true), at.line, at.column,
                    rules[found->rule].id,
                    encoded(out->arena, full_message(out->arena, found), "%\r\n", true));
    }
}
