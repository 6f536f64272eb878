/* Scans random structs, and lays their fields out in random orders. gcc and clang then compile the
 * structs in those orders, and must arrive at the same sizes and offsets. */
#include "suite.h"

/* Check has a macro of this name too. */
#undef fail

#include "base/file.h"
#include "base/process.h"
#include "model/layout.h"
#include "model/link.h"
#include "scan/scan.h"

enum { SEEDS = 3, STRUCTS = 200, ORDERS = 3, MOST_MEMBERS = 9 };

enum member_kind { PLAIN, BIT_FIELD, UNNAMED, FLEXIBLE };

/* The member with index 3 is called f3. */
struct member {
    enum member_kind kind;
    const char *declaration;
};

struct shape {
    struct member members[MOST_MEMBERS + 1];
    uint32_t count;
    const char *attribute;
    unsigned pragma_pack; /* 0 for none */
};

struct dice {
    struct arena *arena;
    uint64_t state;
};

static const char prelude[] =
    "#include <stdalign.h>\n#include <stddef.h>\n#include <stdio.h>\n"
    "enum colour { RED, GREEN };\n"
    "struct odd { char bytes[3]; };\n"
    "struct padded { long number; char tail; };\n"
    "struct line { alignas(32) char first; };\n"
    "struct __attribute__((packed)) wire { char kind; int length; };\n"
    "union either { short small; double large; };\n"
    "typedef int wide_int __attribute__((aligned(16)));\n"
    "typedef long narrow_long __attribute__((aligned(2)));\n"
    "typedef float vector __attribute__((vector_size(16)));\n"
    "static int first_bit(const unsigned char *bytes)\n"
    "{ int bit = 0; while (!(bytes[bit / 8] >> bit % 8 & 1)) bit++; return bit; }\n";

static unsigned roll(struct dice *dice, size_t sides)
{
    return (unsigned)random_below(&dice->state, sides);
}

static const char *random_type(struct dice *dice)
{
    strings types = strings_split(
        dice->arena,
        "char, char, _Bool, short, int, long, float, double, long double, __int128, void *, "
        "float _Complex, _Atomic long, enum colour, struct odd, struct padded, struct line, "
        "struct wire, union either, narrow_long, vector",
        ',');
    return types.at[roll(dice, types.len)];
}

static const char *random_attribute(struct dice *dice)
{
    switch (roll(dice, 24)) {
    case 0:
        return " __attribute__((packed))";
    case 1:
        return " __attribute__((aligned))";
    case 2:
    case 3:
        return arena_printf(dice->arena, " __attribute__((aligned(%u)))", 1U << roll(dice, 7));
    default:
        return "";
    }
}

static struct member random_bit_field(struct dice *dice, const char *name)
{
    static const struct {
        const char *name;
        unsigned bits;
    } types[] = {{"_Bool", 1}, {"unsigned char", 8}, {"short", 16},    {"unsigned", 32},
                 {"int", 32},  {"long", 64},         {"__int128", 128}};
    unsigned type = roll(dice, COUNT(types)), width = 1 + roll(dice, types[type].bits);
    if (!roll(dice, 4))
        return (struct member){UNNAMED, arena_printf(dice->arena, "%s : %u", types[type].name,
                                                     roll(dice, 2) ? width : 0)};
    return (struct member){BIT_FIELD, arena_printf(dice->arena, "%s %s : %u%s", types[type].name,
                                                   name, width, random_attribute(dice))};
}

static struct member random_member(struct dice *dice, const char *name)
{
    struct text text = {.arena = dice->arena};
    const char *type = random_type(dice);
    unsigned choice = roll(dice, 16);
    if (choice < 5)
        return random_bit_field(dice, name);
    if (choice == 5) {
        text_puts(&text, roll(dice, 2) ? "struct" : "union");
        text_printf(&text, " { %s %s; %s %s_other; }", type, name, random_type(dice), name);
    } else if (choice == 6) {
        static const char *const amounts[] = {"2 * 32",      "long",      "struct line",
                                              "narrow_long", "8 * GREEN", "sizeof(struct padded)"};
        text_printf(&text, "alignas(%s) char %s", amounts[roll(dice, COUNT(amounts))], name);
    } else if (choice == 7) {
        text_printf(&text, "%s %s[%u]", type, name, roll(dice, 6));
    } else {
        text_printf(&text, "%s %s", roll(dice, 30) ? type : "wide_int", name);
        text_puts(&text, random_attribute(dice));
    }
    return (struct member){PLAIN, text.bytes};
}

static struct shape random_shape(struct dice *dice)
{
    struct shape shape = {.count = 2 + roll(dice, MOST_MEMBERS - 1)};
    shape.attribute = roll(dice, 12) ? random_attribute(dice) : " __attribute__((packed))";
    /* The pragma's number is read off the struct's alignment, which an attribute would hide. */
    shape.pragma_pack =
        roll(dice, 7) || strstr(shape.attribute, "aligned") ? 0 : 1U << roll(dice, 5);
    /* A struct needs a named member. */
    shape.members[0] = (struct member){PLAIN, "char f0"};
    for (uint32_t i = 1; i < shape.count; i++)
        shape.members[i] = random_member(dice, arena_printf(dice->arena, "f%u", i));
    if (!roll(dice, 6)) {
        const char *array = arena_printf(dice->arena, "%s f%u[]", random_type(dice), shape.count);
        shape.members[shape.count++] = (struct member){FLEXIBLE, array};
    }
    return shape;
}

static uint32_t *random_order(struct dice *dice, const struct shape *shape)
{
    uint32_t *order = NEW(dice->arena, uint32_t, shape->count);
    for (uint32_t i = 0; i < shape->count; i++) {
        uint32_t other = shape->members[i].kind == FLEXIBLE ? i : roll(dice, i + 1);
        order[i] = order[other];
        order[other] = i;
    }
    return order;
}

static const char *definition(struct arena *arena, const struct shape *shape, const char *tag,
                              const uint32_t *order)
{
    struct text out = {.arena = arena};
    if (shape->pragma_pack)
        text_printf(&out, "#pragma pack(%u)\n", shape->pragma_pack);
    text_printf(&out, "struct %s {", tag);
    for (uint32_t i = 0; i < shape->count; i++)
        text_printf(&out, " %s;", shape->members[order ? order[i] : i].declaration);
    text_printf(&out, " }%s;\n%s", shape->attribute, shape->pragma_pack ? "#pragma pack()\n" : "");
    return out.bytes;
}

/* Statements that print the line which `calculated` gives. */
static void add_measurement(struct text *out, const struct shape *shape, const char *tag)
{
    text_printf(out, "printf(\"size %%zu, bits\", sizeof(struct %s));\n", tag);
    for (uint32_t i = 0; i < shape->count; i++)
        if (shape->members[i].kind == BIT_FIELD)
            text_printf(out,
                        "{ static const struct %s s = {.f%u = 1};"
                        " printf(\" %%d\", first_bit((const void *)&s)); }\n",
                        tag, i);
        else if (shape->members[i].kind != UNNAMED)
            text_printf(out, "printf(\" %%zu\", 8 * offsetof(struct %s, f%u));\n", tag, i);
    text_puts(out, "puts(\"\");\n");
}

static const char *calculated(struct arena *arena, const struct shape *shape,
                              const struct record *record, const uint32_t *order)
{
    ck_assert_uint_eq(record->field_count, shape->count);
    uint64_t bits[MOST_MEMBERS + 1];
    struct text out = {.arena = arena};
    text_printf(&out, "size %llu, bits", (unsigned long long)layout_compute(record, order, bits));
    for (uint32_t i = 0; i < shape->count; i++)
        if (shape->members[i].kind != UNNAMED)
            text_printf(&out, " %llu", (unsigned long long)bits[i]);
    return out.bytes;
}

static bool link_facts(void *program, size_t index, const struct text *facts)
{
    (void)index;
    return program_link(program, facts);
}

static struct program scan_shapes(struct arena *arena, const char *folder,
                                  const struct shape *shapes)
{
    struct text source = {.arena = arena};
    text_puts(&source, prelude);
    for (unsigned i = 0; i < STRUCTS; i++)
        text_puts(&source, definition(arena, &shapes[i], arena_printf(arena, "s%u", i), NULL));
    const char *file = arena_printf(arena, "%s/declared.c", folder);
    ck_assert(file_write(file, source.bytes, source.len));

    struct program program = {.arena = arena, .root = folder};
    struct compile_command command = {folder, file, shell_split(arena, "cc -c declared.c")};
    ck_assert(scan_units(&(struct scan_request){.root = folder,
                                                .commands = {&command, 1, 1},
                                                .jobs = 1,
                                                .deliver = link_facts,
                                                .context = &program}));
    ck_assert_uint_eq(program.errors.len, 0);
    return program;
}

static strings measured(struct arena *arena, const char *folder, const char *compiler)
{
    const char *command = arena_printf(
        arena, "sh -c '%s -w -Wno-packed-bitfield-compat ordered.c -o ordered && ./ordered >sizes'",
        compiler);
    struct outcome outcome;
    struct text output;
    ck_assert(process_run(
        &(struct process){.arguments = shell_split(arena, command), .folder = folder}, &outcome));
    ck_assert_int_eq(outcome.status, 0);
    ck_assert(file_read(arena, arena_printf(arena, "%s/sizes", folder), &output));
    strings lines = strings_split(arena, output.bytes, '\n');
    ck_assert_uint_eq(lines.len, (size_t)STRUCTS * ORDERS);
    return lines;
}

struct trial {
    const char *definition, *calculated;
};

/* Writes ordered.c, with each struct as declared and in other orders. */
static struct trial *make_trials(struct dice *dice, const char *folder)
{
    struct arena *arena = dice->arena;
    struct shape *shapes = NEW(arena, struct shape, STRUCTS);
    for (unsigned i = 0; i < STRUCTS; i++)
        shapes[i] = random_shape(dice);
    struct program program = scan_shapes(arena, folder, shapes);

    struct trial *trials = NEW(arena, struct trial, (size_t)STRUCTS * ORDERS);
    struct text source = {.arena = arena};
    text_printf(&source, "%sint main(void) {\n", prelude);
    for (unsigned i = 0; i < STRUCTS * ORDERS; i++) {
        const struct shape *shape = &shapes[i / ORDERS];
        uint32_t record = program_find_struct(&program, arena_printf(arena, "s%u", i / ORDERS));
        ck_assert_uint_ne(record, NONE);
        const uint32_t *order = i % ORDERS ? random_order(dice, shape) : NULL;
        const char *tag = arena_printf(arena, "t%u", i);
        trials[i] = (struct trial){definition(arena, shape, tag, order),
                                   calculated(arena, shape, &program.records.at[record], order)};
        text_puts(&source, trials[i].definition);
        add_measurement(&source, shape, tag);
    }
    text_puts(&source, "}\n");
    ck_assert(file_write(arena_printf(arena, "%s/ordered.c", folder), source.bytes, source.len));
    return trials;
}

START_TEST(calculator_agrees_with_the_compilers)
{
    struct arena arena = {0};
    const char *folder = folder_create_temporary(&arena);
    ck_assert_ptr_nonnull(folder);
    const struct trial *trials = make_trials(&(struct dice){&arena, (uint64_t)_i}, folder);
    strings gcc = measured(&arena, folder, "gcc");
    strings clang = measured(&arena, folder, "${CLANG:-clang-19}");
    ck_assert(folder_remove(folder));

    /* The compilers themselves differ on some bit-fields with an alignment of their own. */
    unsigned disputed = 0, wrong = 0;
    for (unsigned i = 0; i < STRUCTS * ORDERS; i++) {
        disputed += !equal(gcc.at[i], clang.at[i]);
        if (equal(trials[i].calculated, clang.at[i]) || equal(trials[i].calculated, gcc.at[i]))
            continue;
        wrong++;
        fprintf(stderr, "%s  calculated: %s\n  gcc:        %s\n  clang:      %s\n",
                trials[i].definition, trials[i].calculated, gcc.at[i], clang.at[i]);
    }
    ck_assert_uint_eq(wrong, 0);
    ck_assert_uint_le(disputed, STRUCTS * ORDERS / 50);
    arena_free(&arena);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, calculator_agrees_with_the_compilers, 0, SEEDS);
}
