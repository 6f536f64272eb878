/* calculate DATABASE prints what the layout calculator makes of each scanned struct and union of
 * the project in the current folder, as one line with tabs between these columns: a source file
 * that sees it, its place, its tag, whether libclang agrees, its size, and NAME:BIT_OFFSET for each
 * field but unnamed bit-fields. */
#include "base/path.h"
#include "model/layout.h"
#include "model/link.h"
#include "store/facts.h"

#include <stdio.h>

static void print_record(struct arena *arena, const char *unit, const struct record *record)
{
    uint64_t *bits = NEW(arena, uint64_t, record->field_count);
    printf("%s\t%s:%u\t%s\t%d\t%llu", unit, record->place.file, record->place.line, record->tag,
           layout_is_reproduced(record), (unsigned long long)layout_compute(record, NULL, bits));
    for (uint32_t i = 0; i < record->field_count; i++) {
        const struct field *field = &record->fields[i];
        if (*field->name || !field->is_bitfield)
            printf("\t%s:%llu", field->is_anonymous ? "" : field->name,
                   (unsigned long long)bits[i]);
    }
    puts("");
}

int main(int argc, char **argv)
{
    struct arena arena = {0};
    struct program program = {.arena = &arena, .root = path_current(&arena)};
    struct store *store = argc == 2 ? store_open(argv[1]) : NULL;
    stored_units units = {0};
    if (!store || !store_load_units(store, &arena, &units))
        return 2;
    size_t printed = 0;
    EACH (const struct stored_unit, unit, units) {
        struct text facts;
        if (!store_load_facts(store, &arena, unit, &facts) || !program_link(&program, &facts))
            return 2;
        for (; printed < program.records.len; printed++) {
            const struct record *record = &program.records.at[printed];
            if (record->place.file && path_within(record->place.file, program.root))
                print_record(&arena, unit->command.file, record);
        }
    }
    store_close(store);
    return 0;
}
