#include "join/binary.h"

#include "base/path.h"

#include <elfutils/libdwfl.h>

static size_t common_tail(const char *a, const char *b)
{
    size_t x = strlen(a), y = strlen(b), length = 0;
    while (length < MIN(x, y) && a[x - 1 - length] == b[y - 1 - length])
        length++;
    return length;
}

/* The binary may have been built in another folder, so paths are compared from their ends. */
const char *binary_source(struct binary *binary, const char *path)
{
    struct program *program = binary->program;
    uint32_t *known = map_slot(program->arena, &binary->known_files, hash_string(0, path));
    if (*known != NONE)
        return binary->files.at[*known];
    const char *best = NULL;
    bool is_there = map_has(&binary->by_name, hash_string(0, path_name(path)));
    for (size_t i = 0; is_there && i < program->sources.len; i++) {
        const char *file = program->sources.at[i].path;
        if (equal(path_name(file), path_name(path)) &&
            (!best || common_tail(file, path) > common_tail(best, path)))
            best = file;
    }
    *known = (uint32_t)binary->files.len;
    PUSH(program->arena, binary->files, best);
    return best;
}

static void add_rows(struct binary *binary, Dwarf_Die *unit, Dwarf_Addr bias)
{
    Dwarf_Lines *lines;
    size_t count;
    if (dwarf_getsrclines(unit, &lines, &count) != 0)
        return;
    const char *last_path = NULL, *file = NULL;
    for (size_t i = 0; i < count; i++) {
        Dwarf_Line *line = dwarf_onesrcline(lines, i);
        Dwarf_Addr address;
        int number = 0, column = 0;
        bool is_end = false;
        const char *path = dwarf_linesrc(line, NULL, NULL);
        if (!path || dwarf_lineaddr(line, &address) != 0)
            continue;
        dwarf_lineno(line, &number);
        dwarf_linecol(line, &column);
        dwarf_lineendsequence(line, &is_end);
        file = path == last_path ? file : binary_source(binary, path);
        last_path = path;
        struct line_row row = {address + bias,
                               {is_end ? NULL : file, (uint32_t)number, (uint32_t)column},
                               is_end ? 0 : (uint32_t)binary->rows.len + 1};
        PUSH(binary->program->arena, binary->rows, row);
        binary->has_project_lines |= file && path_within(file, binary->program->root);
    }
}

static int compare_rows(const void *left, const void *right)
{
    const struct line_row *a = left, *b = right;
    return a->address != b->address ? COMPARE(a->address, b->address)
                                    : COMPARE(a->serial, b->serial);
}

/* Every unit is read, since clang leaves out the table that finds a unit by address. */
static void load_lines(struct program *program, Dwfl_Module *module, Dwarf_Addr shift,
                       struct binary *binary)
{
    EACH (const struct source, source, program->sources)
        map_add(program->arena, &binary->by_name, hash_string(0, path_name(source->path)));
    Dwarf_Addr bias;
    for (Dwarf_Die *unit = NULL; (unit = dwfl_module_nextcu(module, unit, &bias));)
        add_rows(binary, unit, bias - shift);
    SORT(binary->rows, compare_rows);
    binary->has_lines = binary->rows.len;
}

static int compare_symbols(const void *left, const void *right)
{
    return COMPARE(((const struct symbol *)left)->start, ((const struct symbol *)right)->start);
}

/* gcc and clang add suffixes like .part.0, and clang puts the function before a static local. */
static void load_symbols(struct program *program, Dwfl_Module *module, Dwarf_Addr shift,
                         struct binary *binary)
{
    for (int i = 1, count = dwfl_module_getsymtab(module); i < count; i++) {
        GElf_Sym entry;
        GElf_Addr address;
        const char *name = dwfl_module_getsym_info(module, i, &entry, &address, NULL, NULL, NULL);
        int type = name && entry.st_size ? GELF_ST_TYPE(entry.st_info) : STT_NOTYPE;
        if (type != STT_FUNC && type != STT_OBJECT)
            continue;
        const char *dot = strchr(name, '.');
        name += type == STT_OBJECT && dot && dot[1] > '9' ? dot + 1 - name : 0;
        struct symbol symbol = {
            address - shift, entry.st_size,
            program_intern(program, arena_copy(program->arena, name, strcspn(name, ".")))};
        PUSH(program->arena, *(type == STT_FUNC ? &binary->functions : &binary->objects), symbol);
    }
    SORT(binary->functions, compare_symbols);
    SORT(binary->objects, compare_symbols);
}

static void load_code(struct arena *arena, Elf *elf, struct binary *binary)
{
    size_t count = 0, size = 0;
    const uint8_t *bytes = (const uint8_t *)elf_rawfile(elf, &size);
    elf_getphdrnum(elf, &count);
    for (size_t i = 0; bytes && i < count; i++) {
        GElf_Phdr header;
        if (gelf_getphdr(elf, (int)i, &header) && header.p_type == PT_LOAD &&
            header.p_flags & PF_X && header.p_offset <= size &&
            header.p_filesz <= size - header.p_offset)
            PUSH(arena, binary->code,
                 (struct segment){header.p_vaddr, header.p_filesz, header.p_offset,
                                  bytes + header.p_offset});
    }
}

static const char *build_id_of(struct arena *arena, Dwfl_Module *module)
{
    const unsigned char *bytes;
    GElf_Addr address;
    struct text hex = {.arena = arena};
    for (int i = 0, count = dwfl_module_build_id(module, &bytes, &address); i < count; i++)
        text_printf(&hex, "%02x", bytes[i]);
    return text_string(&hex);
}

bool binary_open(struct program *program, const char *path, struct binary *binary)
{
    static const Dwfl_Callbacks callbacks = {.find_debuginfo = dwfl_standard_find_debuginfo,
                                             .section_address = dwfl_offline_section_address};
    /* Separate debug files are looked for on this machine only. */
    unsetenv("DEBUGINFOD_URLS");
    *binary = (struct binary){.program = program, .path = path, .session = dwfl_begin(&callbacks)};
    Dwfl_Module *module = dwfl_report_elf(binary->session, path, path, -1, 0, true);
    dwfl_report_end(binary->session, NULL, NULL);
    Dwarf_Addr shift;
    GElf_Ehdr header;
    Elf *elf = module ? dwfl_module_getelf(module, &shift) : NULL;
    if (!elf || !gelf_getehdr(elf, &header)) {
        binary_close(binary);
        return false;
    }
    binary->build_id = build_id_of(program->arena, module);
    binary->shift = shift;
    binary->is_movable = header.e_type == ET_DYN;
    binary->is_x86 = header.e_machine == EM_X86_64;
    load_code(program->arena, elf, binary);
    load_lines(program, module, shift, binary);
    load_symbols(program, module, shift, binary);
    return true;
}

void binary_close(struct binary *binary)
{
    dwfl_end(binary->session);
    binary->session = NULL;
}

const struct segment *binary_segment(const struct binary *binary, uint64_t address)
{
    EACH (const struct segment, segment, binary->code)
        if (address - segment->start < segment->size)
            return segment;
    return NULL;
}

uint64_t binary_address(const struct binary *binary, uint64_t offset)
{
    EACH (const struct segment, segment, binary->code)
        if (offset - segment->offset < segment->size)
            return offset - segment->offset + segment->start;
    return 0;
}

/* How many of the items, which start with their rising addresses, are at or before this one. */
static size_t count_up_to(const void *items, size_t count, size_t size, uint64_t address)
{
    size_t low = 0;
    while (low < count) {
        size_t middle = low + (count - low) / 2;
        if (*(const uint64_t *)((const char *)items + middle * size) <= address)
            low = middle + 1;
        else
            count = middle;
    }
    return low;
}

const struct line_row *binary_row(const struct binary *binary, uint64_t address)
{
    size_t count = count_up_to(binary->rows.at, binary->rows.len, sizeof *binary->rows.at, address);
    return count ? &binary->rows.at[count - 1] : NULL;
}

const struct symbol *symbol_at(const symbols *all, uint64_t address)
{
    size_t count = count_up_to(all->at, all->len, sizeof *all->at, address);
    return count && address - all->at[count - 1].start < all->at[count - 1].size
               ? &all->at[count - 1]
               : NULL;
}
