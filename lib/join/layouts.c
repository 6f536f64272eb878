/* Compares the structs in a binary's debug information with those of the sources. A binary from
 * before a reordering has every instruction in its place, and would give its counts to other
 * fields. */
#include "join/binary.h"

#include "base/map.h"
#include "base/path.h"

#include <dwarf.h>
#include <elfutils/libdwfl.h>

static bool has_member_at(const struct record *record, const char *name, uint64_t offset)
{
    for (uint32_t i = 0; i < record->field_count; i++)
        if (equal(record->fields[i].name, name))
            return record->fields[i].is_bitfield || field_offset(&record->fields[i]) == offset;
    return false;
}

static bool has_layout(const struct record *record, Dwarf_Die *type)
{
    Dwarf_Die member;
    for (int end = dwarf_child(type, &member); !end; end = dwarf_siblingof(&member, &member)) {
        Dwarf_Attribute attribute;
        Dwarf_Word offset;
        if (dwarf_tag(&member) == DW_TAG_member && dwarf_diename(&member) &&
            !dwarf_formudata(dwarf_attr(&member, DW_AT_data_member_location, &attribute),
                             &offset) &&
            !has_member_at(record, dwarf_diename(&member), offset))
            return false;
    }
    return record->size == (uint64_t)dwarf_bytesize(type);
}

/* Files may define one tag differently, so it is enough that one definition agrees. */
static const struct record *differing_record(const struct program *program, Dwarf_Die *type)
{
    const struct record *differing = NULL;
    const char *file = dwarf_decl_file(type);
    EACH (const struct record, record, program->records) {
        if (!equal(record->tag, dwarf_diename(type)) || !record->place.file ||
            (file && !equal(path_name(file), path_name(record->place.file))))
            continue;
        if (has_layout(record, type))
            return NULL;
        differing = record;
    }
    return differing;
}

const struct record *binary_stale_record(const struct binary *binary, const struct program *program)
{
    struct arena scratch = {0};
    struct map seen = {0};
    const struct record *stale = NULL;
    Dwarf_Addr bias;
    for (Dwarf_Die *unit = dwfl_nextcu(binary->session, NULL, &bias); unit && !stale;
         unit = dwfl_nextcu(binary->session, unit, &bias)) {
        Dwarf_Die type;
        for (int end = dwarf_child(unit, &type); !end && !stale;
             end = dwarf_siblingof(&type, &type))
            if (dwarf_tag(&type) == DW_TAG_structure_type && dwarf_diename(&type) &&
                dwarf_bytesize(&type) > 0 &&
                map_add(&scratch, &seen,
                        hash_string((uint64_t)dwarf_bytesize(&type), dwarf_diename(&type))))
                stale = differing_record(program, &type);
    }
    arena_free(&scratch);
    return stale;
}
