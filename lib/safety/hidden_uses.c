/* The patterns in uncompiled text that depend on a struct's layout. */
#include "safety/hidden.h"

static bool is_struct_pointer(struct guess guess)
{
    return guess.type < BYTES && guess.depth == 1;
}

static bool hidden_cause(struct hidden *h, struct token token, const char *what,
                         struct cause *cause)
{
    struct place place = hidden_place(h, token);
    *cause = cause_at(h->a, NULL, &place, "hidden-use", "%s %s", h->where, what);
    return is_hidden(h, token);
}

static void block_use(struct hidden *h, uint32_t type, struct token token, const char *what)
{
    struct cause cause;
    if (hidden_cause(h, token, what, &cause))
        block_layout(h->a, type, cause);
}

bool has_positional_values(const struct token *token, int array_depth)
{
    if (token_is(token[0], "0") && token_is(token[1], "}"))
        return false;
    for (bool starts_item = true; token->kind != TOKEN_END && !token_is(*token, "}"); token++) {
        bool is_list = token_is(*token, "{");
        if (token->kind == TOKEN_DIRECTIVE)
            continue;
        if (starts_item && !token_in(*token, ". [") && !(is_list && array_depth > 0))
            return true;
        if (is_list && has_positional_values(token + 1, array_depth - 1))
            return true;
        starts_item = token_is(*token, ",");
        token = token_match(token);
        if (token->kind == TOKEN_END)
            break;
    }
    return false;
}

static void judge_value(struct hidden *h, uint32_t type, const struct token *value, int array_depth)
{
    bool is_macro = value->kind == TOKEN_WORD && map_has(&h->names->list_macros, token_key(*value));
    /* A macro that the scanned code also uses is rewritten for both. */
    if (!is_macro && token_is(*value, "{") && has_positional_values(value + 1, array_depth))
        block_use(h, type, *value, "initialises it by position");
}

static void judge_declarators(struct hidden *h, struct guess base, const struct token *token)
{
    for (;; token++) {
        struct guess guess = base;
        for (; token_in(*token, "* const volatile"); token++)
            guess.depth += token_is(*token, "*");
        if (token->kind != TOKEN_WORD || token_is(token[1], "("))
            return;
        struct token name = *token++;
        int array_depth = 0;
        for (; token_is(*token, "[") && token_match(token)->kind != TOKEN_END; array_depth++)
            token = token_match(token) + 1;
        declare_local(h, name, (struct guess){guess.type, guess.depth + array_depth});
        for (; !token_in(*token, ", ; ) {"); token = token_match(token) + 1) {
            if (token_match(token)->kind == TOKEN_END)
                return;
            if (token_is(*token, "=") && guess.type != BYTES && !guess.depth)
                judge_value(h, guess.type, token + 1, array_depth);
        }
        if (!token_is(*token, ","))
            return;
    }
}

static bool mentions(const struct token *token, const struct token *end, const char *words)
{
    for (; token < end; token++)
        if (token_in(*token, words))
            return true;
    return false;
}

static void judge_cast(struct hidden *h, struct guess to, const struct token *operand)
{
    const struct token *after = operand;
    struct guess from = guess_expression(h, &after);
    if (from.type == NONE || from.depth != 1 || from.type == to.type)
        return;
    struct cause cause;
    if (to.type == BYTES) {
        bool steps_over = token_in(*after, "+ -") && token_in(after[1], "sizeof offsetof");
        if (!steps_over && !mentions(operand, after, "+"))
            block_use(h, from.type, *operand, "casts it to bytes");
    } else if (from.type == BYTES) {
        if (!(token_is(*after, "-") && token_is(after[1], "offsetof")))
            block_use(h, to.type, *operand, "lays it over bytes");
    } else if (hidden_cause(h, *operand, "", &cause)) {
        relate(h->a, from.type, to.type, ALTERNATIVE, NULL, &cause.place);
    }
}

static void judge_parenthesised_type(struct hidden *h, const struct token *open, struct guess guess,
                                     const struct token *token)
{
    int array_depth = 0;
    for (; token_in(*token, "* const"); token++)
        guess.depth += token_is(*token, "*");
    for (; token_is(*token, "[") && token_match(token)->kind != TOKEN_END; array_depth++)
        token = token_match(token) + 1;
    struct cause cause;
    bool is_struct = guess.type != BYTES && !guess.depth;
    if (token_is(*token, ")") && guess.depth == 1) {
        judge_cast(h, guess, token + 1);
    } else if (is_struct && token_is(*token, ")") && token_is(token[1], "==")) {
        if (hidden_cause(h, *open, "asserts its size", &cause))
            pin_size(h->a, guess.type, PIN_SAME_SIZE, cause);
    } else if (is_struct && token_is(*token, ")")) {
        judge_value(h, guess.type, token + 1, array_depth);
    }
}

/* Only `pointer - offsetof(...)` is sure to follow a new layout. */
static void judge_offsetof(struct hidden *h, const struct token *token, bool follows_minus)
{
    const struct token *at = token + 2;
    struct guess guess = guess_type_name(h, &at);
    struct cause cause;
    if (guess.type >= BYTES || !token_is(*at, ",") || follows_minus ||
        !hidden_cause(h, *token, "uses the offset of one of its fields", &cause))
        return;
    uint32_t record = record_in(h->a, guess.type);
    uint32_t field = record_field(record_info(h->a, record), token_text(h->arena, at[1]));
    pin_prefix(h->a, record, MIN(field, record_info(h->a, record)->field_count - 1) + 1, cause);
}

static bool sounds_harmless(const char *name)
{
    static const char *const parts[] = {"alloc", "set",  "zero", "cpy",   "copy",
                                        "move",  "sort", "free", "assert"};
    for (size_t i = 0; i < COUNT(parts); i++)
        if (strcasestr(name, parts[i]))
            return true;
    return false;
}

static bool is_measured(struct hidden *h, uint32_t type, const struct token *token,
                        const struct token *end)
{
    for (; token < end; token++) {
        if (!token_is(*token, "sizeof"))
            continue;
        const struct token *name = token + 1 + token_is(token[1], "("), *operand = token + 1;
        if (guess_type_name(h, &name).type == type || guess_expression(h, &operand).type == type)
            return true;
    }
    return false;
}

bool reads_bytes(struct hidden *h, const struct token *call, uint32_t argument, uint32_t type)
{
    struct analysis *a = h->a;
    const char *name = token_text(h->arena, *call);
    uint32_t index = map_get(&h->names->functions, token_key(*call));
    const struct model *model = library_model(name);
    const struct token *close = token_match(call + 1);
    bool has_sizeof = type != NONE && is_measured(h, type, call, close);
    if (model) {
        char role = library_role(model, argument);
        bool is_whole = has_sizeof && !mentions(call, close, "offsetof -");
        return role == 'r' || role == 'e' || (type != NONE && strchr("fc", role) && !is_whole);
    }
    if (index == NONE)
        return has_sizeof && !sounds_harmless(name);
    const struct function *function = &a->program->functions.at[index];
    if (argument >= function->formal_count)
        return false;
    uint32_t formal = root_of(a, a->program->operands.at[function->first_formal + argument].node);
    return is_opaque_node(a, formal) && h->names->reaches_bytes[formal];
}

/* What a scanned `void *` holds is known, so its use here can join the others. */
static void use_opaque(struct hidden *h, const struct token *call, uint32_t argument,
                       const struct token *token)
{
    if (token_is(*token, "(") && token_is(token_match(token)[-1], "*"))
        token = token_match(token) + 1;
    const struct variable *variable =
        token->kind == TOKEN_WORD && token_in(token[1], ", )") ? find_variable(h, *token) : NULL;
    if (!variable || element_of(h->a, variable->type) != h->a->void_pointer ||
        map_has(&h->locals, token_key(*token)) || !is_hidden(h, *token))
        return;
    bool frees = token_in(*call, "free realloc");
    if (!frees && !reads_bytes(h, call, argument, NONE))
        return;
    struct call *source = NEW(h->a->program->arena, struct call, 1);
    source->place = hidden_place(h, *call);
    source->spelling = (struct spelling){h->file, call->start};
    add_use(h->a, frees ? USE_RELEASE : USE_RAW, &source->place, token_text(h->a->arena, *call),
            variable->node)
        ->source = source;
}

static void judge_call(struct hidden *h, const struct token *call)
{
    const struct token *close = token_match(call + 1);
    struct guess first = {NONE, 0};
    uint32_t argument = 0;
    for (const struct token *token = call + 2; token < close; token++, argument++) {
        const struct token *start = token;
        use_opaque(h, call, argument, start);
        struct guess guess = guess_expression(h, &token);
        if (is_struct_pointer(guess) && reads_bytes(h, call, argument, guess.type))
            block_use(
                h, guess.type, *start,
                arena_printf(h->arena, "passes its bytes to '%s'", token_text(h->arena, *call)));
        if (argument == 1 && token_in(*call, "memcpy memmove") && first.depth == 1 &&
            guess.depth == 1 && MAX(first.type, guess.type) == BYTES && first.type != guess.type)
            block_use(h, MIN(first.type, guess.type), *start, "copies it to or from bytes");
        first = argument ? first : guess;
        for (token = start; token < close && !token_is(*token, ",");)
            token = token_match(token) + 1;
    }
}

static void judge_assembly(struct hidden *h, const struct token *token)
{
    while (token->kind == TOKEN_WORD)
        token++;
    for (const struct token *close = token_match(token); token < close; token++) {
        const struct token *operand = token + 1;
        struct guess guess =
            token->kind == TOKEN_STRING ? guess_expression(h, &operand) : (struct guess){NONE, 0};
        if (is_struct_pointer(guess))
            block_use(h, guess.type, *token, "gives it to inline assembly");
    }
}

static void judge_define(struct hidden *h, struct token directive)
{
    tokens inside =
        lex_all(h->arena, directive.text - directive.start, directive.start + 1, directive.end);
    uint32_t type =
        inside.len > 2 ? map_get(&h->names->list_macros, token_key(inside.at[1])) : NONE;
    const struct token *brace = inside.at;
    while (brace->kind != TOKEN_END && !token_is(*brace, "{"))
        brace++;
    if (type != NONE && brace->kind != TOKEN_END && has_positional_values(brace + 1, 0))
        block_use(h, type, directive, "defines a macro that initialises it by position");
    if (inside.len > 2)
        judge_hidden_tokens(h, inside.at + 2);
}

void judge_hidden_tokens(struct hidden *h, const struct token *token)
{
    for (const struct token *first = token; token->kind != TOKEN_END; token++) {
        if (directive_in(*token, "define"))
            judge_define(h, *token);
        if (token->kind != TOKEN_WORD ||
            (token > first &&
             token_in(token[-1], ". -> struct union const unsigned signed volatile")))
            continue;
        const struct token *after = token;
        struct guess guess = guess_type_name(h, &after);
        if (guess.type != NONE && token > first && token_is(token[-1], "("))
            judge_parenthesised_type(h, token, guess, after);
        if (guess.type != NONE)
            judge_declarators(h, guess, after);
        else if (token_in(*token, "asm __asm __asm__"))
            judge_assembly(h, token);
        else if (token_is(*token, "offsetof") && token_is(token[1], "("))
            judge_offsetof(h, token, token > first && token_is(token[-1], "-"));
        else if (token_is(token[1], "(") && !token_in(*token, "if while for switch return sizeof"))
            judge_call(h, token);
    }
}
