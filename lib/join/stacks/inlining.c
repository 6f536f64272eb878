#include "join/stacks/inlining.h"

#include <dwarf.h>
#include <elfutils/libdwfl.h>

struct collector {
    struct arena *arena;
    struct binary *binary;
    Dwarf_Files *files;
    Dwarf_Addr bias;
    stretches_of_code found;
};

static void add_call(struct collector *c, Dwarf_Die *call)
{
    Dwarf_Attribute attribute;
    Dwarf_Word file, line;
    if (dwarf_formudata(dwarf_attr(call, DW_AT_call_file, &attribute), &file) ||
        dwarf_formudata(dwarf_attr(call, DW_AT_call_line, &attribute), &line))
        return;
    const char *path = dwarf_filesrc(c->files, file, NULL, NULL);
    struct place place = {path ? binary_source(c->binary, path) : NULL, (uint32_t)line, 0};
    Dwarf_Addr base, start, end;
    for (ptrdiff_t next = 0; (next = dwarf_ranges(call, next, &base, &start, &end)) > 0;)
        PUSH(c->arena, c->found, (struct stretch_of_code){start + c->bias, end + c->bias, place});
}

static void visit_children(struct collector *c, Dwarf_Die *parent)
{
    Dwarf_Die child;
    for (int end = dwarf_child(parent, &child); !end; end = dwarf_siblingof(&child, &child)) {
        int tag = dwarf_tag(&child);
        if (tag == DW_TAG_inlined_subroutine)
            add_call(c, &child);
        if (tag == DW_TAG_inlined_subroutine || tag == DW_TAG_subprogram ||
            tag == DW_TAG_lexical_block)
            visit_children(c, &child);
    }
}

stretches_of_code inlined_calls(struct arena *arena, struct binary *binary)
{
    struct collector c = {.arena = arena, .binary = binary};
    for (Dwarf_Die *unit = NULL; (unit = dwfl_nextcu(binary->session, unit, &c.bias));) {
        c.bias -= binary->shift;
        if (dwarf_getsrcfiles(unit, &c.files, NULL) == 0)
            visit_children(&c, unit);
    }
    return c.found;
}
