/* Guesses the types of names and simple expressions in text that was not compiled. */
#include "safety/hidden.h"

#include "base/path.h"
#include "model/source_text.h"

static uint64_t line_key(struct place place)
{
    return hash_mix((uintptr_t)place.file, place.line);
}

static void find_active_lines(struct analysis *a, struct map *lines)
{
    const struct program *program = a->program;
    EACH (const struct op, op, program->ops)
        map_add(a->arena, lines, line_key(op->place));
    EACH (const struct site, site, program->sites)
        map_add(a->arena, lines, line_key(site->place));
    EACH (const struct call, call, program->calls)
        map_add(a->arena, lines, line_key(call->place));
    EACH (const struct variable, variable, program->variables)
        map_add(a->arena, lines, line_key(variable->place));
    EACH (const struct init_list, list, program->init_lists)
        map_add(a->arena, lines, line_key(list->place));
}

static void add_list_macro(struct analysis *a, struct names *names, const struct init_list *list)
{
    const char *bytes = source_text(a->program, list->brace.file)->bytes;
    uint32_t start = line_start(bytes, list->brace.offset);
    while (start > 2 && memchr(bytes + start - 3, '\\', 2))
        start = line_start(bytes, start - 1);
    struct lexer lexer = {bytes, start + (uint32_t)strspn(bytes + start, " \t#"),
                          list->brace.offset, false};
    if (!token_is(lex_code(&lexer), "define"))
        return;
    uint32_t *type = map_slot(a->arena, &names->list_macros, token_key(lex_code(&lexer)));
    if (*type == NONE || type_info(a, *type)->size < type_info(a, list->type)->size)
        *type = list->type;
    map_add(a->arena, &names->active_lines,
            line_key(source_place(a->program, list->brace.file, start)));
}

static void index_variables(struct analysis *a, struct names *names)
{
    const struct program *program = a->program;
    names->earlier_variable = NEW(a->arena, uint32_t, program->variables.len);
    for (uint32_t i = 0; i < program->variables.len; i++) {
        const struct variable *variable = &program->variables.at[i];
        uint64_t name = hash_string(0, variable->name);
        uint32_t *last =
            map_slot(a->arena, &names->variables, hash_mix(name, (uintptr_t)variable->place.file));
        names->earlier_variable[i] = *last;
        *last = i;
        if (variable->is_global && ends_with(variable->place.file, ".h"))
            *map_slot(a->arena, &names->variables, name) = i;
    }
}

/* A struct in a header can be meant anywhere, and one in a .c file only there. */
static void add_type_name(struct analysis *a, struct map *names, const char *name, uint32_t type)
{
    uint32_t target = element_of(a, type);
    while (pointee_of(a, target) != NONE)
        target = pointee_of(a, target);
    uint32_t record = record_in(a, target);
    const char *file = record == NONE ? NULL : record_info(a, record)->place.file;
    uint64_t key = hash_string(0, name);
    if (file || type_info(a, target)->kind == TYPE_BYTE)
        *map_slot(a->arena, names,
                  file && ends_with(file, ".c") ? hash_mix(key, (uintptr_t)file) : key) = type;
}

static void index_fields(struct analysis *a, struct names *names)
{
    EACH (const struct site, site, a->program->sites) {
        map_add(a->arena, &names->spelled_sites,
                hash_mix((uintptr_t)site->name.file, site->name.offset));
        map_add(a->arena, &names->users, hash_mix((uintptr_t)site->place.file, site->record));
    }
    for (uint32_t i = 0; i < a->program->records.len; i++) {
        const struct record *record = record_info(a, i);
        map_add(a->arena, &names->users, hash_mix((uintptr_t)record->place.file, i));
        for (uint32_t k = 0; k < record->field_count; k++) {
            uint32_t *last =
                map_slot(a->arena, &names->fields, hash_string(0, record->fields[k].name));
            PUSH(a->arena, names->named_fields, (struct named_field){i, k, *last});
            *last = (uint32_t)names->named_fields.len - 1;
        }
    }
}

void names_init(struct analysis *a, struct names *names)
{
    names->macros = program_macros(a->program);
    index_fields(a, names);
    const struct program *program = a->program;
    for (uint32_t i = 0; i < program->records.len; i++)
        add_type_name(a, &names->tags, program->records.at[i].tag, a->record_types[i]);
    EACH (const struct alias, alias, program->aliases)
        add_type_name(a, &names->typedefs, alias->name, alias->type);
    for (uint32_t i = 0; i < program->functions.len; i++)
        *map_slot(a->arena, &names->functions, hash_string(0, program->functions.at[i].name)) = i;
    index_variables(a, names);
    find_active_lines(a, &names->active_lines);
    struct map seen = {0};
    EACH (const struct init_list, list, program->init_lists)
        if (list->in_macro && list->brace.file && record_in(a, list->type) != NONE &&
            map_add(a->arena, &seen, hash_mix((uintptr_t)list->brace.file, list->brace.offset)))
            add_list_macro(a, names, list);

    names->reaches_bytes = NEW(a->arena, bool, a->vertices.len);
    EACH (const struct use, use, a->uses)
        names->reaches_bytes[use->node] |= use->kind == USE_RAW || use->kind == USE_BYTE;
    mark_sources(a, names->reaches_bytes);
}

struct place hidden_place(struct hidden *h, struct token token)
{
    const char *bytes = token.text - token.start;
    if (!h->line || token.start < h->line_offset)
        h->line = 1, h->line_offset = 0;
    for (const char *at = bytes + h->line_offset;
         (at = memchr(at, '\n', (size_t)(token.text - at))); at++)
        h->line++;
    h->line_offset = token.start;
    return (struct place){h->file, h->line, token.start - line_start(bytes, token.start) + 1};
}

bool is_hidden(struct hidden *h, struct token token)
{
    return !map_has(&h->names->active_lines, line_key(hidden_place(h, token)));
}

static struct guess guess_of_type(const struct analysis *a, uint32_t type)
{
    struct guess guess = {NONE, 0};
    for (; type != NONE; guess.depth++, type = type_info(a, type)->target) {
        type = a->canonical[type];
        if (type_info(a, type)->kind == TYPE_RECORD || type_info(a, type)->kind == TYPE_BYTE) {
            guess.type = type_info(a, type)->kind == TYPE_BYTE ? BYTES : type;
            break;
        }
    }
    return guess;
}

static uint32_t find_type(const struct hidden *h, const struct map *names, struct token name)
{
    uint32_t type = map_get(names, hash_mix(token_key(name), (uintptr_t)h->file));
    return type != NONE || map_has(&h->own_tags, token_key(name)) ? type
                                                                  : map_get(names, token_key(name));
}

struct guess guess_type_name(struct hidden *h, const struct token **at)
{
    const struct token *token = *at;
    while (token_in(*token, "const volatile unsigned signed"))
        token++;
    bool has_tag = token_in(*token, "struct union");
    token += has_tag;
    struct guess guess = {BYTES, 0};
    if (token->kind != TOKEN_WORD)
        return (struct guess){NONE, 0};
    if (!token_in(*token, "char uint8_t int8_t u_char"))
        guess = guess_of_type(
            h->a, find_type(h, has_tag ? &h->names->tags : &h->names->typedefs, *token));
    if (guess.type != NONE)
        *at = token + 1;
    return guess;
}

void declare_local(struct hidden *h, struct token name, struct guess guess)
{
    uint32_t type = guess.type == BYTES ? 0 : guess.type + 1;
    *map_slot(h->arena, &h->locals, token_key(name)) = type << 2 | (uint32_t)MIN(guess.depth, 3);
}

/* The nearest declaration above, since scopes are not known. */
const struct variable *find_variable(struct hidden *h, struct token name)
{
    const struct variable *all = h->a->program->variables.at, *nearest = NULL;
    uint32_t index = map_get(&h->names->variables, hash_mix(token_key(name), (uintptr_t)h->file));
    uint32_t line = index == NONE ? 0 : hidden_place(h, name).line;
    for (; index != NONE; index = h->names->earlier_variable[index])
        if (all[index].place.line <= line &&
            (!nearest || all[index].place.line > nearest->place.line))
            nearest = &all[index];
    index = map_get(&h->names->variables, token_key(name));
    if (!nearest && index != NONE)
        nearest = &all[index];
    return nearest;
}

static struct guess guess_variable(struct hidden *h, struct token name)
{
    uint32_t local = map_get(&h->locals, token_key(name));
    if (local != NONE)
        return (struct guess){local >> 2 ? (local >> 2) - 1 : BYTES, (int)(local & 3)};
    const struct variable *variable = find_variable(h, name);
    return guess_of_type(h->a, variable ? variable->type : NONE);
}

static struct guess guess_member(const struct hidden *h, struct guess owner, struct token name)
{
    if (owner.type >= BYTES)
        return (struct guess){NONE, 0};
    if (h->owners)
        *map_slot(h->arena, h->owners, name.start) = record_in(h->a, owner.type);
    const struct record *record = record_info(h->a, record_in(h->a, owner.type));
    uint32_t field = record_field(record, token_text(h->arena, name));
    return guess_of_type(h->a, field == NONE ? NONE : record->fields[field].type);
}

struct guess guess_expression(struct hidden *h, const struct token **at)
{
    const struct token *token = *at;
    struct guess guess = {NONE, 0};
    if (token_in(*token, "& *")) {
        *at = token + 1;
        guess = guess_expression(h, at);
        guess.depth += token_is(*token, "&") ? 1 : -1;
        return guess;
    }
    if (token_is(*token, "(")) {
        const struct token *close = token_match(token);
        bool is_cast = token_is(close[-1], "*");
        if (close->kind == TOKEN_END)
            return guess;
        *at = is_cast ? close + 1 : token + 1;
        guess = guess_expression(h, at);
        const struct token *name = token + 1;
        if (is_cast)
            return h->owners ? (struct guess){guess_type_name(h, &name).type, 1} : guess;
        token = close;
    } else if (token->kind == TOKEN_WORD && !token_is(token[1], "(")) {
        guess = guess_variable(h, *token);
    } else {
        return guess;
    }
    for (token++;; token++) {
        if (token_in(*token, ". ->") && token[1].kind == TOKEN_WORD) {
            guess = guess_member(h, guess, *++token);
        } else if (token_is(*token, "[") && token_match(token)->kind != TOKEN_END) {
            token = token_match(token);
            guess.depth--;
        } else {
            *at = token;
            return guess;
        }
    }
}
