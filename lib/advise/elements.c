#include "advise/elements.h"

struct finder {
    struct arena scratch;
    const struct sample *sample;
    indexes *outers; /* by record: the structs in use that have it as a member, beside others */
    uint32_t *elements;
};

static uint64_t size_of(const struct finder *finder, uint32_t record)
{
    return record == NONE ? 0 : finder->sample->program->records.at[record].size;
}

static void find_outers(struct finder *finder, const struct usage *usage)
{
    const struct program *program = finder->sample->program;
    finder->outers = NEW(&finder->scratch, indexes, program->records.len);
    for (uint32_t outer = 0; outer < program->records.len; outer++) {
        const struct record *record = &program->records.at[outer];
        bool is_mixed = false;
        for (uint32_t i = 1; i < record->field_count; i++)
            is_mixed |= record->fields[i].type != record->fields[0].type;
        for (uint32_t i = 0; is_mixed && usage[outer].fields && i < record->field_count; i++) {
            uint32_t inner = program_record_of(program, record->fields[i].type);
            if (inner != NONE && !record->is_union)
                PUSH(&finder->scratch, finder->outers[inner], outer);
        }
    }
}

/* Whether the object is where an element, or a member of one at any depth, would be. */
static bool fits(const struct finder *finder, const struct block *block, uint32_t element,
                 const struct object *object)
{
    const struct program *program = finder->sample->program;
    uint64_t offset = object->address - block->address;
    if (!size_of(finder, element) || block->size % size_of(finder, element))
        return false;
    while (size_of(finder, element)) {
        const struct record *record = &program->records.at[element];
        offset %= record->size;
        if (element == object->record || record->is_union)
            return record->is_union || !offset;
        uint32_t field = field_from(record, offset);
        if (field == NONE || offset < field_offset(&record->fields[field]))
            return false;
        offset -= field_offset(&record->fields[field]);
        element = program_record_of(program, record->fields[field].type);
    }
    return false;
}

static void consider(struct finder *finder, uint32_t block, uint32_t element,
                     const struct object *object)
{
    if (size_of(finder, element) > size_of(finder, finder->elements[block]) &&
        fits(finder, &finder->sample->blocks.at[block], element, object))
        finder->elements[block] = element;
}

/* A first object may be just the header of a longer block, so it proves no array. */
static void propose_elements(struct finder *finder, const struct touch *touch)
{
    const struct object *object = &finder->sample->objects.at[touch->object];
    const struct block *block = &finder->sample->blocks.at[touch->block];
    uint64_t offset = object->address - block->address;
    if (offset || block->size == size_of(finder, object->record))
        consider(finder, touch->block, object->record, object);
    EACH (const uint32_t, outer, finder->outers[object->record])
        if (offset >= size_of(finder, *outer) || block->size == size_of(finder, *outer))
            consider(finder, touch->block, *outer, object);
}

uint32_t *elements_find(struct arena *arena, const struct sample *sample, const struct usage *usage)
{
    struct finder finder = {.sample = sample, .elements = NEW(arena, uint32_t, sample->blocks.len)};
    memset(finder.elements, 0xff, sample->blocks.len * sizeof *finder.elements);
    find_outers(&finder, usage);
    /* The largest struct that any object suggests is taken, unless another object belies it. */
    EACH (const struct touch, touch, sample->touches)
        if (touch->object != NONE && touch->block != NONE)
            propose_elements(&finder, touch);
    EACH (const struct touch, touch, sample->touches)
        if (touch->object != NONE && touch->block != NONE &&
            !fits(&finder, &sample->blocks.at[touch->block], finder.elements[touch->block],
                  &sample->objects.at[touch->object]))
            finder.elements[touch->block] = NONE;
    arena_free(&finder.scratch);
    return finder.elements;
}
