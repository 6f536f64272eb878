#include "tune/relocate.h"

#include <ctype.h>
#include <unistd.h>

static bool is_name_byte(char byte)
{
    return isalnum((unsigned char)byte) || (byte & 0x80) || (byte && strchr("._-+~", byte));
}

size_t plain_path_length(const char *text)
{
    size_t length = 0;
    while (text[length] == '/' || is_name_byte(text[length]))
        length++;
    return length;
}

static const char *escape_blanks(struct arena *arena, const char *path, char escape)
{
    struct text escaped = {.arena = arena};
    for (; *path; path++) {
        text_add(&escaped, &escape, *path == ' ');
        text_add(&escaped, path, 1);
    }
    return text_string(&escaped);
}

void folder_move_add(struct arena *arena, struct folder_move *move, const char *from)
{
    const char *spellings[] = {from, escape_blanks(arena, from, '\\'),
                               escape_blanks(arena, from, '$')};
    for (size_t i = 0; i < COUNT(spellings); i++)
        if (!strings_have(&move->spellings, spellings[i]))
            PUSH(arena, move->spellings, spellings[i]);
}

static size_t replace_folder(const void *context, const char *path, struct text *out)
{
    const struct folder_move *move = context;
    EACH (const char *, from, move->spellings)
        if (starts_with(path, *from) && !is_name_byte(path[strlen(*from)])) {
            text_puts(out, move->to);
            return strlen(*from);
        }
    return 0;
}

struct relocation relocation_of_move(const struct folder_move *move)
{
    return (struct relocation){.replace = replace_folder, .context = move};
}

/* Tells `-I/src`, `X="/src"` and `@/src` from `lib/src`, `$(top)/src` and `"$top"/src`. */
static bool starts_path(const char *start, const char *slash)
{
    const char *word = slash;
    while (word > start && (isalpha((unsigned char)word[-1]) || strchr("-@\"'\\", word[-1])))
        word--;
    if (word > start && !strchr(" \t\r\n=,:;([{<>|&!`", word[-1]))
        return false;
    word += strspn(word, "@\"'\\");
    char option[16] = {0};
    memcpy(option, word, MIN(strcspn(word, "/\"'\\"), sizeof option - 1));
    return word == slash || one_of(option, "-I -L -B -C -S -o -f -MF -MT -MQ -isystem -iquote "
                                           "-idirafter -include -imacros");
}

const char *relocate_string(struct arena *arena, const struct relocation *how, const char *string)
{
    struct text out = {.arena = arena};
    const char *done = string;
    for (const char *slash = strchr(string, '/'); slash; slash = strchr(slash + 1, '/')) {
        if (slash < done || !starts_path(string, slash))
            continue;
        text_add(&out, done, (size_t)(slash - done));
        done = slash + how->replace(how->context, slash, &out);
    }
    text_puts(&out, done);
    return text_string(&out);
}

static bool is_pickle(const char *start, size_t size)
{
    return size > 2 && start[0] == '\x80' && (start[1] == 4 || start[1] == 5);
}

bool can_relocate(const char *start, size_t size)
{
    return is_pickle(start, size) || !memchr(start, 0, size);
}

/* The opcodes of pickle protocols 4 and 5 that have an operand. */
static const struct operand {
    const char *opcodes;
    size_t size;
    bool is_length; /* of more bytes that follow */
} operands[] = {
    {"\x80\x82Khq", 1, false},
    {"\x83M", 2, false},
    {"\x84Jjr", 4, false},
    {"\x95G", 8, false},
    {"\x8a\x8c"
     "C",
     1, true},
    {"\x8bXB", 4, true},
    {"\x8d\x8e\x96", 8, true},
};

enum { PICKLE_FRAME = 0x95, PICKLE_SHORT_STRING = 0x8c, PICKLE_STRING = 'X', PICKLE_STOP = '.' };

static struct operand operand_of(unsigned char opcode)
{
    for (size_t i = 0; opcode && i < COUNT(operands); i++)
        if (strchr(operands[i].opcodes, opcode))
            return operands[i];
    return (struct operand){0};
}

static void add_pickled_string(struct text *out, const char *string)
{
    size_t length = strlen(string);
    unsigned char head[] = {PICKLE_STRING, length, length >> 8, length >> 16, length >> 24};
    text_add(out, head, sizeof head);
    text_puts(out, string);
}

/* Strings carry their length, and so do frames, which are optional and so are left out. */
static struct text relocate_pickle(struct arena *arena, const struct relocation *how,
                                   const struct text *content)
{
    struct text out = {.arena = arena};
    bool has_changed = false;
    const unsigned char *at = (const unsigned char *)content->bytes, *end = at + content->len;
    while (at < end && *at != PICKLE_STOP) {
        struct operand operand = operand_of(*at);
        size_t head = 1 + operand.size, length = 0;
        if (head > (size_t)(end - at))
            return *content;
        for (size_t i = operand.size; operand.is_length && i; i--)
            length = length << 8 | at[i];
        if (length > (size_t)(end - at) - head)
            return *content;
        bool is_string = *at == PICKLE_SHORT_STRING || *at == PICKLE_STRING;
        const char *old = is_string ? arena_copy(arena, at + head, length) : "";
        const char *moved = relocate_string(arena, how, old);
        if (!equal(old, moved)) {
            add_pickled_string(&out, moved);
            has_changed = true;
        } else if (*at != PICKLE_FRAME) {
            text_add(&out, at, head + length);
        }
        at += head + length;
    }
    text_add(&out, at, (size_t)(end - at));
    return has_changed && end - at == 1 ? out : *content;
}

struct text relocate_content(struct arena *arena, const struct relocation *how,
                             const struct text *content)
{
    if (is_pickle(text_string(content), content->len))
        return relocate_pickle(arena, how, content);
    if (strlen(text_string(content)) != content->len)
        return *content;
    struct text out = {.arena = arena};
    text_puts(&out, relocate_string(arena, how, text_string(content)));
    return out;
}

strings relocate_environment(struct arena *arena, const struct relocation *how)
{
    strings changed = {0};
    for (char **pair = environ; *pair; pair++) {
        const char *moved = relocate_string(arena, how, *pair);
        if (!equal(moved, *pair))
            PUSH(arena, changed, moved);
    }
    return changed;
}
