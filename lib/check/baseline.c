/* The baseline as a file. docs/check.md describes the format. */
#include "check/baseline.h"

#include "base/diag.h"
#include "base/json.h"
#include "check/cost.h"

#include <math.h>

static const char *const crowd_names[CROWD_COUNT] = {"few", "heap", "array"};
static const double most_bytes = 1e15;

struct baseline baseline_empty(uint32_t line_size)
{
    return (struct baseline){.line_size = line_size, .thresholds = {.lines = 0.5, .growth = 0.1}};
}

const struct known_field *known_field(const struct hot_struct *hot, const char *name)
{
    EACH (const struct known_field, field, hot->fields)
        if (equal(field->name, name))
            return field;
    return NULL;
}

bool is_hot_field(const struct hot_struct *hot, const char *name)
{
    EACH (const struct group, group, hot->groups)
        if (strings_have(&group->fields, name))
            return true;
    EACH (const strings, written, hot->writers)
        if (strings_have(written, name))
            return true;
    return strings_have(&hot->read_mostly, name);
}

struct reader {
    struct arena *arena;
    const char *path;
    bool ok;
};

static void complain(struct reader *r, const char *key, const char *wanted)
{
    if (r->ok)
        r->ok = fail_at(
            ((struct place){r->path, 0, 0}),
            "'%s' must be %s; correct it, or delete the file and run 'cachefit check --update'",
            key, wanted);
}

static const cJSON *member(const cJSON *object, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(object, key);
}

static double read_number(struct reader *r, const cJSON *value, const char *key)
{
    if (cJSON_IsNumber(value) && value->valuedouble >= 0 && value->valuedouble <= most_bytes)
        return value->valuedouble;
    complain(r, key, "a number, 0 or more");
    return 0;
}

static uint32_t read_power_of_two(struct reader *r, const cJSON *object, const char *key)
{
    double number = read_number(r, member(object, key), key);
    uint32_t whole = number <= 1 << 20 ? (uint32_t)number : 0;
    if (!whole || whole != number || whole & (whole - 1))
        complain(r, key, "a power of two");
    return whole;
}

static const char *read_string(struct reader *r, const cJSON *value, const char *key)
{
    if (cJSON_IsString(value))
        return arena_strdup(r->arena, value->valuestring);
    complain(r, key, "a string");
    return "";
}

/* A list that is left out is empty. */
static const cJSON *read_list(struct reader *r, const cJSON *value, const char *key)
{
    if (value && !cJSON_IsArray(value))
        complain(r, key, "a list");
    return cJSON_IsArray(value) ? value : NULL;
}

static strings read_names(struct reader *r, const cJSON *value, const char *key)
{
    strings names = {0};
    const cJSON *list = read_list(r, value, key), *item;
    cJSON_ArrayForEach (item, list)
        PUSH(r->arena, names, read_string(r, item, key));
    return names;
}

/* A formatter may have sorted the keys. Bit-fields that share an offset keep the file's order. */
static void insert_by_offset(struct arena *arena, struct hot_struct *hot, struct known_field field)
{
    PUSH(arena, hot->fields, field);
    size_t at = hot->fields.len - 1;
    for (; at && hot->fields.at[at - 1].offset > field.offset; at--)
        hot->fields.at[at] = hot->fields.at[at - 1];
    hot->fields.at[at] = field;
}

static void read_fields(struct reader *r, const cJSON *fields, struct hot_struct *hot)
{
    const cJSON *item;
    if (!cJSON_IsObject(fields)) {
        complain(r, "fields", "an object");
        return;
    }
    cJSON_ArrayForEach (item, fields) {
        uint64_t numbers[4];
        int count = cJSON_GetArraySize(read_list(r, item, item->string));
        for (int i = 0; i < 4; i++)
            numbers[i] = i < 2 || count > 2
                             ? (uint64_t)read_number(r, cJSON_GetArrayItem(item, i), item->string)
                         : i == 2 ? 0
                                  : numbers[1];
        struct known_field field = {arena_strdup(r->arena, item->string), numbers[0], numbers[1],
                                    numbers[2], numbers[3]};
        insert_by_offset(r->arena, hot, field);
    }
}

static strings read_field_names(struct reader *r, const cJSON *value, const char *key,
                                const struct hot_struct *hot)
{
    strings names = read_names(r, value, key);
    EACH (const char *, name, names)
        if (!known_field(hot, *name))
            complain(r, *name, "among the 'fields' of its struct");
    return names;
}

static struct hot_struct read_struct(struct reader *r, const cJSON *object)
{
    struct hot_struct hot = {.name = read_string(r, member(object, "name"), "name"),
                             .file = read_string(r, member(object, "file"), "file"),
                             .unit = read_string(r, member(object, "unit"), "unit"),
                             .flags = read_names(r, member(object, "flags"), "flags"),
                             .size = (uint64_t)read_number(r, member(object, "size"), "size"),
                             .alignment = read_power_of_two(r, object, "alignment"),
                             .share = read_number(r, member(object, "share"), "share")};
    const char *crowd = read_string(r, member(object, "objects"), "objects");
    while (hot.crowd < CROWD_COUNT && !equal(crowd, crowd_names[hot.crowd]))
        hot.crowd++;
    if (hot.crowd == CROWD_COUNT)
        complain(r, "objects", "few, heap or array");
    read_fields(r, member(object, "fields"), &hot);
    const cJSON *groups = read_list(r, member(object, "groups"), "groups"), *item;
    cJSON_ArrayForEach (item, groups) {
        struct group group = {read_field_names(r, member(item, "fields"), "fields", &hot),
                              read_number(r, member(item, "share"), "share")};
        PUSH(r->arena, hot.groups, group);
    }
    const cJSON *writers = read_list(r, member(object, "writers"), "writers");
    cJSON_ArrayForEach (item, writers) {
        strings written = read_field_names(r, item, "writers", &hot);
        PUSH(r->arena, hot.writers, written);
    }
    hot.read_mostly = read_field_names(r, member(object, "read_mostly"), "read_mostly", &hot);
    return hot;
}

static void read_thresholds(struct reader *r, const cJSON *object, struct thresholds *thresholds)
{
    const cJSON *item;
    if (object && !cJSON_IsObject(object)) {
        complain(r, "thresholds", "an object");
        return;
    }
    cJSON_ArrayForEach (item, object)
        if (one_of(item->string, "lines growth"))
            *(equal(item->string, "lines") ? &thresholds->lines : &thresholds->growth) =
                read_number(r, item, item->string);
        else
            complain(r, item->string, "'lines' or 'growth'");
}

bool baseline_read(struct arena *arena, const char *path, struct baseline *baseline)
{
    cJSON *root = json_read(path);
    if (!root)
        return false;
    struct reader r = {arena, path, true};
    double format = read_number(&r, member(root, "schema"), "schema");
    if (format > BASELINE_FORMAT)
        r.ok = fail("'%s' has format %.0f, and this cachefit reads formats up to %d; upgrade it",
                    path, format, BASELINE_FORMAT);
    *baseline = baseline_empty(read_power_of_two(&r, root, "line_size"));
    read_thresholds(&r, member(root, "thresholds"), &baseline->thresholds);
    baseline->exempt = read_names(&r, member(root, "exempt"), "exempt");
    const cJSON *structs = member(root, "structs"), *item;
    if (!cJSON_IsArray(structs))
        complain(&r, "structs", "a list");
    cJSON_ArrayForEach (item, structs) {
        struct hot_struct hot = read_struct(&r, item);
        PUSH(arena, baseline->structs, hot);
    }
    cJSON_Delete(root);
    return r.ok;
}

static cJSON *names_json(const strings *names)
{
    cJSON *list = cJSON_CreateArray();
    EACH (const char *, name, *names)
        cJSON_AddItemToArray(list, cJSON_CreateString(*name));
    return list;
}

/* More digits would only make the file change with each run. */
static void add_figure(cJSON *object, const char *key, double figure)
{
    cJSON_AddNumberToObject(object, key, round(figure * 100) / 100);
}

static cJSON *fields_json(const struct hot_struct *hot)
{
    cJSON *object = cJSON_CreateObject();
    EACH (const struct known_field, field, hot->fields) {
        double numbers[] = {(double)field->offset, (double)field->size, (double)field->used_start,
                            (double)field->used_end};
        bool is_whole = !field->used_start && field->used_end == field->size;
        cJSON_AddItemToObject(object, field->name,
                              cJSON_CreateDoubleArray(numbers, is_whole ? 2 : 4));
    }
    return object;
}

static cJSON *struct_json(const struct hot_struct *hot, uint32_t line_size)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddStringToObject(object, "name", hot->name);
    cJSON_AddStringToObject(object, "file", hot->file);
    cJSON_AddStringToObject(object, "unit", hot->unit);
    cJSON_AddItemToObject(object, "flags", names_json(&hot->flags));
    cJSON_AddNumberToObject(object, "size", (double)hot->size);
    cJSON_AddNumberToObject(object, "alignment", hot->alignment);
    cJSON_AddStringToObject(object, "objects", crowd_names[hot->crowd]);
    add_figure(object, "share", hot->share);
    cJSON_AddItemToObject(object, "fields", fields_json(hot));
    cJSON *groups = cJSON_AddArrayToObject(object, "groups");
    EACH (const struct group, group, hot->groups) {
        cJSON *item = cJSON_CreateObject();
        cJSON_AddItemToObject(item, "fields", names_json(&group->fields));
        add_figure(item, "share", group->share);
        add_figure(item, "lines", lines_touched(hot, &group->fields, line_size).average);
        cJSON_AddItemToArray(groups, item);
    }
    if (hot->writers.len) {
        cJSON *writers = cJSON_AddArrayToObject(object, "writers");
        EACH (const strings, written, hot->writers)
            cJSON_AddItemToArray(writers, names_json(written));
        cJSON_AddItemToObject(object, "read_mostly", names_json(&hot->read_mostly));
    }
    return object;
}

struct text baseline_print(struct arena *arena, const struct baseline *baseline)
{
    cJSON *root = cJSON_CreateObject();
    cJSON_AddNumberToObject(root, "schema", BASELINE_FORMAT);
    cJSON_AddNumberToObject(root, "line_size", baseline->line_size);
    cJSON *thresholds = cJSON_AddObjectToObject(root, "thresholds");
    cJSON_AddNumberToObject(thresholds, "lines", baseline->thresholds.lines);
    cJSON_AddNumberToObject(thresholds, "growth", baseline->thresholds.growth);
    cJSON_AddItemToObject(root, "exempt", names_json(&baseline->exempt));
    cJSON *structs = cJSON_AddArrayToObject(root, "structs");
    EACH (const struct hot_struct, hot, baseline->structs)
        cJSON_AddItemToArray(structs, struct_json(hot, baseline->line_size));
    struct text out = {.arena = arena};
    json_print(&out, root);
    cJSON_Delete(root);
    return out;
}

double field_share(const struct hot_struct *hot, const char *name)
{
    double share = 0;
    EACH (const struct group, group, hot->groups)
        share += strings_have(&group->fields, name) ? group->share : 0;
    return share;
}
