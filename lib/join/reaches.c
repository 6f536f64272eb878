/* The accesses that an instruction may stand for: those of its source line. */
#include "join/importer.h"

enum { MAX_NESTING = 4, NEAR_ROWS = 3 };

struct index {
    struct importer *im;
    struct map first; /* by file and line */
    uint32_t *next;   /* by site */
};

static uint64_t line_key(struct place place)
{
    return hash_mix((uintptr_t)place.file, place.line);
}

static const struct field *field_of(const struct program *program, const struct site *site)
{
    return &program->records.at[site->record].fields[site->field];
}

static bool is_array(const struct program *program, const struct field *field)
{
    return program->types.at[field->type].kind == TYPE_ARRAY;
}

/* `p->a.b` is a site for each of `a` and `b`, and an access to `b` through either struct. */
static void add_reach(struct index *index, struct meaning *meaning, struct reach reach, int depth)
{
    const struct program *program = index->im->program;
    PUSH(index->im->arena, meaning->reaches, reach);
    for (uint32_t i = map_get(&index->first, line_key(reach.site->place));
         depth < MAX_NESTING && i != NONE; i = index->next[i]) {
        const struct site *outer = &program->sites.at[i];
        const struct field *field = field_of(program, outer);
        if (program_record_of(program, field->type) != reach.record || is_array(program, field))
            continue;
        struct reach longer = reach;
        longer.record = outer->record;
        longer.offset += field_offset(field);
        bool is_known = false;
        EACH (const struct reach, other, meaning->reaches)
            is_known |= other->record == longer.record && other->offset == longer.offset &&
                        other->site == longer.site;
        if (!is_known)
            add_reach(index, meaning, longer, depth + 1);
    }
}

static void add_line(struct index *index, struct meaning *meaning, struct place place)
{
    const struct program *program = index->im->program;
    for (uint32_t i = place.file ? map_get(&index->first, line_key(place)) : NONE; i != NONE;
         i = index->next[i]) {
        const struct site *site = &program->sites.at[i];
        const struct field *field = field_of(program, site);
        uint64_t size = field->is_flexible ? UINT32_MAX : field_end(field) - field_offset(field);
        /* gcc names the arrow or the dot, and clang the field. */
        bool has_column = site->place.column - place.column <= 2;
        add_reach(index, meaning,
                  (struct reach){site, site->record, field_offset(field), size,
                                 is_array(program, field), has_column},
                  0);
    }
}

static void examine(struct index *index, struct meaning *meaning)
{
    const struct binary *binary = meaning->binary;
    const struct line_row *row = binary_row(binary, meaning->address);
    if (!row || !row->place.file) {
        meaning->standing = FOREIGN;
        return;
    }
    meaning->place = row->place;
    const struct line_row *first = row, *last = row;
    while (first > binary->rows.at && first[-1].address == row->address)
        first--;
    /* Code that was merged or moved has line 0, and comes from one of the lines around it. */
    for (int i = 0; !row->place.line && i < NEAR_ROWS; i++) {
        first -= first > binary->rows.at;
        last += last < &LAST(binary->rows);
    }
    for (const struct line_row *each = first; each <= last; each++) {
        add_line(index, meaning, each->place);
        meaning->place = meaning->place.line ? meaning->place : each->place;
    }
}

void find_reaches(struct importer *im)
{
    const struct program *program = im->program;
    struct index index = {.im = im, .next = NEW(im->arena, uint32_t, program->sites.len)};
    for (uint32_t i = 0; i < program->sites.len; i++)
        if (program->sites.at[i].access != ACCESS_NONE) {
            uint32_t *first =
                map_slot(im->arena, &index.first, line_key(program->sites.at[i].place));
            index.next[i] = *first;
            *first = i;
        }
    EACH (struct meaning, meaning, im->meanings)
        if (meaning->binary)
            examine(&index, meaning);
}
