/* The report for programs. Its keys are a promise: add to them, but never change one. */
#include "base/json.h"
#include "base/path.h"
#include "report/reasons.h"
#include "report/snippet.h"
#include "report/words.h"

#include <math.h>

enum { SCHEMA = 1 };

struct writer {
    struct arena *arena;
    const struct report *report;
};

static cJSON *add_object(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

static void add_text(const struct writer *writer, cJSON *object, const char *key, const char *text)
{
    cJSON_AddStringToObject(object, key, printable(writer->arena, text));
}

/* More digits than this would claim a precision that no model has. */
static void add_figure(cJSON *object, const char *key, double figure)
{
    cJSON_AddNumberToObject(object, key, round(figure * 1e4) / 1e4);
}

static void add_place(const struct writer *writer, cJSON *object, struct place place)
{
    add_text(writer, object, "file",
             place.file ? path_shown(place.file, writer->report->program->root) : "");
    cJSON_AddNumberToObject(object, "line", place.line);
}

static void add_block_use(cJSON *object, struct block_use blocks)
{
    add_figure(object, "pressure", blocks.pressure);
    add_figure(object, "utilisation", blocks.utilisation);
}

static void add_fields(const struct writer *writer, cJSON *array, const struct record *record,
                       const struct usage *usage)
{
    bool has_counts = writer->report->findings.basis == BASIS_SIMULATED && usage->fields;
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct field *field = &record->fields[i];
        if (!*field->name)
            continue;
        cJSON *object = add_object(array);
        add_text(writer, object, "name", field->name);
        cJSON_AddNumberToObject(object, "offset", (double)field_offset(field));
        cJSON_AddNumberToObject(object, "size", (double)(field_end(field) - field_offset(field)));
        cJSON_AddNumberToObject(object, "reads", has_counts ? usage->fields[i].reads : 0);
        cJSON_AddNumberToObject(object, "writes", has_counts ? usage->fields[i].writes : 0);
    }
}

static void add_blocker(const struct writer *writer, cJSON *array, enum change change,
                        const struct cause *cause)
{
    cJSON *object = add_object(array);
    add_text(writer, object, "change", change_name(change));
    add_place(writer, object, cause->place);
    add_text(writer, object, "kind", cause->kind);
    add_text(writer, object, "reason", cause->reason);
}

/* Most structs cannot have groups, which says nothing unless the user asked for them. */
static void add_blockers(const struct writer *writer, cJSON *array, const struct finding *finding)
{
    unsigned listed = ALL_CHANGES & ~CHANGE_BIT(CHANGE_GROUPS);
    listed |= finding->advice.len ? finding->advice.at->plan.changes : 0;
    EACH (const struct blocker, blocker, writer->report->verdicts[finding->record].blockers)
        for (enum change change = 0; change < CHANGE_COUNT; change++)
            if (blocker->changes & listed & CHANGE_BIT(change))
                add_blocker(writer, array, change, &blocker->cause);
    EACH (const struct advice, advice, finding->advice)
        if (advice->broken_pin)
            add_blocker(writer, array,
                        advice->plan.group     ? CHANGE_GROUPS
                        : advice->plan.is_cold ? CHANGE_SPLIT
                                               : CHANGE_REORDER,
                        &advice->broken_pin->cause);
}

static cJSON *name_array(const struct writer *writer, strings names)
{
    cJSON *array = cJSON_CreateArray();
    EACH (const char *, name, names)
        cJSON_AddItemToArray(array, cJSON_CreateString(printable(writer->arena, *name)));
    return array;
}

static cJSON *field_array(const struct writer *writer, const struct record *record,
                          const indexes *fields)
{
    return name_array(writer, field_names(writer->arena, record, fields->at, fields->len));
}

/* Of several changes, `change` names the last. `order` and `cold` imply the others. */
static void add_advice(const struct writer *writer, cJSON *object, const struct finding *finding,
                       const struct advice *advice)
{
    struct arena *arena = writer->arena;
    const struct record *record = &writer->report->program->records.at[finding->record];
    const struct plan *plan = &advice->plan;
    strings changes = change_names(arena, plan->changes);
    strings order = field_names(arena, record, plan->order, plan->order ? record->field_count : 0);
    strings reasons = advice_reasons(arena, record, finding, advice);
    add_text(writer, object, "change", LAST(changes));
    cJSON_AddItemToObject(object, "order", name_array(writer, order));
    cJSON_AddItemToObject(object, "cold", name_array(writer, cold_names(arena, record, plan)));
    cJSON *groups = plan->group ? cJSON_AddArrayToObject(object, "groups") : NULL;
    for (uint32_t number = 0; number < plan->group_count; number++)
        cJSON_AddItemToArray(groups, name_array(writer, group_names(arena, record, plan, number)));
    add_figure(object, "miss_ratio", advice->miss_ratio);
    add_figure(object, "tlb_ratio", advice->tlb_ratio);
    add_figure(object, "memory_ratio",
               advice->memory_before > 0 ? advice->memory_after / advice->memory_before : 1);
    cJSON_AddNumberToObject(object, "size", (double)advice->size);
    add_block_use(object, advice->blocks);
    add_text(writer, object, "reason", strings_join(arena, &reasons, " "));
}

static void add_sharing(const struct writer *writer, cJSON *object, const struct record *record,
                        const struct sharing *sharing)
{
    cJSON *writers = cJSON_AddArrayToObject(object, "writers");
    EACH (const indexes, group, sharing->writers)
        cJSON_AddItemToArray(writers, field_array(writer, record, group));
    cJSON_AddItemToObject(object, "read_mostly",
                          field_array(writer, record, &sharing->read_mostly));
    cJSON_AddItemToObject(object, "crowded", field_array(writer, record, &sharing->crowded));
    cJSON_AddBoolToObject(object, "crowded_objects", sharing->has_crowded_objects);
}

static void add_chase(const struct writer *writer, cJSON *object, const struct finding *finding)
{
    strings lines = chase_snippet(writer->arena, writer->report, finding);
    cJSON_AddItemToObject(object, "links", name_array(writer, finding->chase.links));
    cJSON_AddNumberToObject(object, "nodes", finding->chase.nodes);
    add_figure(object, "speedup", finding->chase.speedup);
    add_figure(object, "traced_speedup", finding->chase.traced_speedup);
    cJSON_AddItemToObject(object, "snippet", name_array(writer, lines));
}

static void add_struct(const struct writer *writer, cJSON *object, const struct finding *finding)
{
    const struct record *record = &writer->report->program->records.at[finding->record];
    add_text(writer, object, "name", record->name);
    add_place(writer, object, record->place);
    cJSON_AddNumberToObject(object, "size", (double)record->size);
    cJSON_AddNumberToObject(object, "padding", (double)finding->padding);
    add_figure(object, "share", finding->share);
    add_block_use(object, finding->blocks);
    add_fields(writer, cJSON_AddArrayToObject(object, "fields"), record, &finding->usage);
    add_blockers(writer, cJSON_AddArrayToObject(object, "blockers"), finding);
    cJSON *array = cJSON_AddArrayToObject(object, "advice");
    EACH (const struct advice, advice, finding->advice)
        add_advice(writer, add_object(array), finding, advice);
    if (finding->groups.plan.group)
        add_advice(writer, cJSON_AddObjectToObject(object, "grouping"), finding, &finding->groups);
    if (finding->chase.links.len)
        add_chase(writer, cJSON_AddObjectToObject(object, "chasing"), finding);
    if (finding->sharing.conflicts.len || finding->sharing.has_crowded_objects)
        add_sharing(writer, cJSON_AddObjectToObject(object, "sharing"), record, &finding->sharing);
}

void report_json(struct text *out, const struct report *report)
{
    struct writer writer = {out->arena, report};
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "schema", SCHEMA);
    add_text(&writer, root, "basis", basis_name(report->findings.basis));
    cJSON *structs = cJSON_AddArrayToObject(root, "structs");
    EACH (const struct finding, finding, report->findings.structs)
        add_struct(&writer, add_object(structs), finding);
    json_print(out, root);
    cJSON_Delete(root);
}
