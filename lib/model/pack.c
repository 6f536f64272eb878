/* Each table is written as it lies in memory, with numbers in place of its string pointers. */
#include "model/pack.h"

enum { MAX_STRINGS = 5 };

struct table {
    size_t offset, item_size;
    size_t string_count, strings[MAX_STRINGS];
};

typedef VEC(char) any_vector;

#define AT(type, member) offsetof(struct type, member)
#define TABLE(member, type, ...) {AT(program, member), sizeof(struct type), __VA_ARGS__}

static const struct table tables[] = {
    TABLE(units, unit, 1, {AT(unit, file)}),
    TABLE(sources, source, 1, {AT(source, path)}),
    TABLE(skipped, skipped, 1, {AT(skipped, range.file)}),
    TABLE(errors, parse_error, 2, {AT(parse_error, place.file), AT(parse_error, message)}),
    TABLE(lookups, source, 1, {AT(source, path)}),
    TABLE(chunks, chunk, 0, {0}),
    TABLE(types, type, 1, {AT(type, tag)}),
    TABLE(records, record, 3, {AT(record, name), AT(record, tag), AT(record, place.file)}),
    TABLE(aliases, alias, 1, {AT(alias, name)}),
    TABLE(sites, site, 3, {AT(site, place.file), AT(site, name.file), AT(site, function)}),
    TABLE(variables, variable, 3,
          {AT(variable, place.file), AT(variable, spelling.file), AT(variable, name)}),
    TABLE(nodes, node, 1, {AT(node, name)}),
    TABLE(ops, op, 1, {AT(op, place.file)}),
    TABLE(functions, function, 2, {AT(function, name), AT(function, place.file)}),
    TABLE(calls, call, 3, {AT(call, place.file), AT(call, spelling.file), AT(call, name)}),
    TABLE(operands, operand, 0, {0}),
    TABLE(transfers, transfer, 3,
          {AT(transfer, place.file), AT(transfer, to.file), AT(transfer, from.file)}),
    TABLE(neighbours, neighbour, 3,
          {AT(neighbour, place.file), AT(neighbour, value.file), AT(neighbour, hint)}),
    TABLE(init_lists, init_list, 2, {AT(init_list, place.file), AT(init_list, brace.file)}),
    TABLE(init_items, init_item, 1, {AT(init_item, written.file)}),
    TABLE(init_steps, init_step, 0, {0}),
};

static const struct table field_table = {
    0, sizeof(struct field), 3, {AT(field, name), AT(field, type_name), AT(field, place.file)}};

struct packer {
    struct text items;
    struct map numbers; /* by the string's address */
    strings texts;
};

static uintptr_t number_of(struct packer *packer, const char *string)
{
    if (!string)
        return 0;
    uint32_t *number = map_slot(packer->items.arena, &packer->numbers, (uintptr_t)string);
    if (*number == NONE) {
        PUSH(packer->items.arena, packer->texts, string);
        *number = (uint32_t)packer->texts.len;
    }
    return *number;
}

static void pack_items(struct packer *packer, const struct table *table, const void *items,
                       uint64_t count)
{
    text_add(&packer->items, &count, sizeof count);
    size_t start = packer->items.len;
    text_add(&packer->items, items, count * table->item_size);
    for (size_t i = 0; i < count; i++)
        for (size_t s = 0; s < table->string_count; s++) {
            char *slot = packer->items.bytes + start + i * table->item_size + table->strings[s];
            const char *string;
            memcpy(&string, slot, sizeof string);
            uintptr_t number = number_of(packer, string);
            memcpy(slot, &number, sizeof number);
        }
}

struct text program_pack(struct arena *arena, const struct program *unit)
{
    struct packer packer = {.items.arena = arena};
    for (const struct table *table = tables; table < tables + COUNT(tables); table++) {
        any_vector vector;
        memcpy(&vector, (const char *)unit + table->offset, sizeof vector);
        pack_items(&packer, table, vector.at, vector.len);
    }
    EACH (const struct record, record, unit->records)
        pack_items(&packer, &field_table, record->fields, record->field_count);

    struct text bytes = {.arena = arena};
    uint64_t count = packer.texts.len;
    text_add(&bytes, &count, sizeof count);
    EACH (const char *, string, packer.texts)
        text_add(&bytes, *string, strlen(*string) + 1);
    text_add(&bytes, packer.items.bytes, packer.items.len);
    return bytes;
}

struct unpacker {
    struct arena *arena;
    const char *at, *end;
    strings texts;
    bool failed;
};

static size_t unpack_count(struct unpacker *in, size_t item_size)
{
    uint64_t count = 0;
    in->failed |= (size_t)(in->end - in->at) < sizeof count;
    if (in->failed)
        return 0;
    memcpy(&count, in->at, sizeof count);
    in->at += sizeof count;
    in->failed = count > (size_t)(in->end - in->at) / item_size;
    return in->failed ? 0 : count;
}

static any_vector unpack_items(struct unpacker *in, const struct table *table)
{
    size_t count = unpack_count(in, table->item_size);
    char *items = arena_copy(in->arena, in->at, count * table->item_size);
    in->at += count * table->item_size;
    for (size_t i = 0; i < count; i++)
        for (size_t s = 0; s < table->string_count; s++) {
            char *slot = items + i * table->item_size + table->strings[s];
            uintptr_t number;
            memcpy(&number, slot, sizeof number);
            in->failed |= number >= in->texts.len;
            memcpy(slot, &in->texts.at[in->failed ? 0 : number], sizeof(const char *));
        }
    return (any_vector){items, count, count};
}

bool program_unpack(struct program *unit, struct program *owner, const struct text *bytes)
{
    struct unpacker in = {unit->arena, text_string(bytes), text_string(bytes) + bytes->len, {0}, 0};
    PUSH(in.arena, in.texts, NULL);
    for (size_t count = unpack_count(&in, 1); count && in.at < in.end; count--) {
        PUSH(in.arena, in.texts, program_intern(owner, in.at));
        in.at += MIN(strlen(in.at) + 1, (size_t)(in.end - in.at));
    }
    for (const struct table *table = tables; table < tables + COUNT(tables); table++) {
        any_vector vector = unpack_items(&in, table);
        memcpy((char *)unit + table->offset, &vector, sizeof vector);
    }
    EACH (struct record, record, unit->records)
        record->fields = (void *)unpack_items(&in, &field_table).at;
    return !in.failed && unit->units.len == 1;
}
