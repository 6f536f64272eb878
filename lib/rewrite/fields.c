#include "rewrite/fields.h"

#include "rewrite/spacing.h"

#include <ctype.h>

struct printer {
    struct editor *editor;
    uint32_t record;
    const char *file, *bytes, *line_end;
    const char *indent; /* NULL if the body is written on one line */
    struct text out;
    enum part part;
    const pieces *top;   /* the body's own pieces */
    uint32_t printed_to; /* where the last piece ended in the original, or NONE if it was cut up */
};

static void print_pieces(struct printer *p, const pieces *all, struct span inside,
                         const uint32_t *order, uint32_t count);

static void copy(struct printer *p, uint32_t start, uint32_t end)
{
    text_puts(&p->out, edited_text(p->editor, p->file, (struct span){start, end}));
}

static bool has_line_end(const struct printer *p, uint32_t start, uint32_t end)
{
    return memchr(p->bytes + start, '\n', end - start);
}

static const char *indent_of(const struct printer *p, const struct piece *piece)
{
    uint32_t start = line_start(p->bytes, piece->all.start);
    if (start <= piece->gap)
        return p->indent;
    return arena_copy(p->editor->arena, p->bytes + start, piece->all.start - start);
}

static void start_line(struct printer *p, const struct piece *piece)
{
    text_puts(&p->out, p->indent ? p->line_end : " ");
    text_puts(&p->out, p->indent ? indent_of(p, piece) : "");
}

/* A piece keeps its indentation, and takes the blank lines above `model`. */
static void print_gap(struct printer *p, const struct piece *piece, const struct piece *model)
{
    if (p->printed_to == piece->gap && piece == model) {
        copy(p, piece->gap, piece->all.start);
    } else if (has_line_end(p, model->gap, model->all.start)) {
        copy(p, model->gap, line_start(p->bytes, model->all.start));
        text_puts(&p->out, indent_of(p, piece));
    } else {
        start_line(p, piece);
    }
}

/* What stands after a declarator: for `int a, / * x * / b;` a comment, for the last one whatever
 * is beside the declaration. */
static const char *comment_after(const struct printer *p, const struct piece *piece, uint32_t index)
{
    bool is_last = index + 1 == piece->field_count;
    struct lexer lexer = lexer_at(p->bytes, piece->declarators[index].end,
                                  is_last ? piece->all.end : piece->declarators[index + 1].start);
    struct text comments = {.arena = p->editor->arena};
    uint32_t from = lexer.at;
    for (struct token token = lex(&lexer); token.kind != TOKEN_END; token = lex(&lexer)) {
        if (token.kind == TOKEN_COMMENT)
            text_add(&comments, p->bytes + from, token.end - from);
        from = token.end;
    }
    return text_string(&comments);
}

static bool has_inner_comments(const struct printer *p, const struct piece *piece)
{
    for (uint32_t i = 0; i + 1 < piece->field_count; i++)
        if (*comment_after(p, piece, i))
            return true;
    return false;
}

static void print_specifiers(struct printer *p, const struct piece *piece)
{
    uint32_t next = piece->declarators[0].start;
    copy(p, piece->specifiers.start, piece->specifiers.end);
    if (isspace((unsigned char)p->bytes[piece->specifiers.end]))
        copy(p, piece->specifiers.end, next);
    else
        text_puts(&p->out, " ");
}

/* A comment that was lined up with others keeps its column, though the code before it shrank. */
static void print_side_comment(struct printer *p, const struct piece *piece)
{
    uint32_t start = piece->code.end, blanks = (uint32_t)strspn(p->bytes + start, " \t");
    uint32_t line = line_start(p->bytes, start);
    int column = column_after(0, p->bytes + line, start + blanks - line);
    int now = column_after(0, p->out.bytes, p->out.len);
    bool with_tabs = p->bytes[start] == '\t';
    if (start + blanks < piece->all.end && (blanks > 1 || with_tabs) && now < column) {
        text_puts(&p->out, blanks_between(p->editor->arena, now, column, with_tabs));
        start += blanks;
    }
    copy(p, start, piece->all.end);
}

/* Comments on the whole declaration stay with its first field. */
static void print_declarators(struct printer *p, const struct piece *piece, const uint32_t *run,
                              uint32_t count)
{
    enum { WIDTH = 100 };
    bool each_has_comment = has_inner_comments(p, piece), has_first = false;
    for (uint32_t i = 0; i < count; i++)
        has_first |= run[i] == piece->first_field;
    if (has_first)
        copy(p, piece->all.start, piece->code.start);
    bool is_open = false;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t index = run[i] - piece->first_field;
        if (i && !is_open)
            start_line(p, piece);
        if (!is_open)
            print_specifiers(p, piece);
        copy(p, piece->declarators[index].start, piece->declarators[index].end);
        size_t column = p->out.len - line_start(p->out.bytes, (uint32_t)p->out.len);
        is_open = i + 1 < count && !each_has_comment && column < WIDTH - 20;
        text_puts(&p->out, is_open ? ", " : ";");
        text_puts(&p->out, each_has_comment ? comment_after(p, piece, index) : "");
    }
    if (has_first && !each_has_comment)
        print_side_comment(p, piece);
}

static bool is_intact(const struct piece *piece, const uint32_t *run, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (run[i] != piece->first_field + i)
            return false;
    return count == piece->field_count;
}

static void print_part(struct printer *p, const struct piece *piece, const uint32_t *run,
                       uint32_t count)
{
    const struct field *fields = p->editor->program->records.at[p->record].fields;
    if (is_intact(piece, run, count)) {
        copy(p, piece->all.start, piece->all.end);
        p->printed_to = piece->all.end;
        return;
    }
    if (piece->kind == PIECE_DECLARATION) {
        print_declarators(p, piece, run, count);
    } else if (piece->kind == PIECE_GUARD) {
        bool is_first_part = run[0] == piece->first_field;
        copy(p, is_first_part ? piece->all.start : piece->code.start, piece->inside.start);
        print_pieces(p, &piece->inner, piece->inside, run, count);
        copy(p, piece->inside.end, piece->all.end);
    } else {
        refuse(p->editor, p->record, fields[piece->first_field].place,
               "'%s' to '%s' are declared by one macro, #if group or unnamed type, and cannot be "
               "parted",
               fields[piece->first_field].name,
               fields[piece->first_field + piece->field_count - 1].name);
    }
    p->printed_to = NONE;
}

static bool holds(const struct piece *piece, uint32_t field)
{
    return field >= piece->first_field && field < piece->first_field + piece->field_count;
}

static const struct piece *piece_of(const pieces *all, uint32_t field)
{
    const struct piece *piece = all->at;
    while (!holds(piece, field))
        piece++;
    return piece;
}

/* Directives and inactive groups stay behind the piece that they follow. */
static void print_fieldless(struct printer *p, const pieces *all, const struct piece *piece)
{
    if (p->part == PART_COLD && all == p->top)
        return;
    for (; piece < all->at + all->len && !piece->field_count; piece++) {
        print_gap(p, piece, piece);
        copy(p, piece->all.start, piece->all.end);
        p->printed_to = piece->all.end;
    }
}

static void print_tail(struct printer *p, uint32_t start, uint32_t end)
{
    if (p->indent && p->printed_to != start && !has_line_end(p, start, end))
        text_puts(&p->out, p->line_end);
    copy(p, start, end);
}

static bool has_heading(const struct printer *p, const struct piece *piece)
{
    return has_line_end(p, piece->all.start, piece->code.start);
}

/* Whose blank lines the first piece gets when it moves down: those of another piece with a comment
 * above it, if it has one itself, and otherwise those of the piece that takes its place. */
static const struct piece *model_for_first(const struct printer *p, const pieces *all,
                                           const struct piece *first, const struct piece *new_first)
{
    for (const struct piece *other = first + 1; other < all->at + all->len; other++)
        if (has_heading(p, first) && has_heading(p, other))
            return other;
    return new_first;
}

static bool has_field(const uint32_t *order, uint32_t count, uint32_t field)
{
    for (uint32_t i = 0; i < count; i++)
        if (order[i] == field)
            return true;
    return false;
}

/* What comes before the first field and after the last stays there. */
static void print_pieces(struct printer *p, const pieces *all, struct span inside,
                         const uint32_t *order, uint32_t count)
{
    const struct piece *first = all->at, *last = &LAST(*all);
    while (!first->field_count)
        first++;
    while (!last->field_count)
        last--;
    const struct piece *model = model_for_first(p, all, first, piece_of(all, order[0]));
    bool keeps_rest = p->part == PART_HOT && all == p->top;
    bool has_first = keeps_rest || has_field(order, count, first->first_field);
    bool has_last =
        keeps_rest || has_field(order, count, last->first_field + last->field_count - 1);
    p->printed_to = inside.start;
    if (has_first)
        print_fieldless(p, all, all->at);

    for (uint32_t i = 0, end; i < count; i = end) {
        const struct piece *piece = piece_of(all, order[i]);
        bool starts_piece = false, ends_piece = false;
        for (end = i; end < count && holds(piece, order[end]); end++) {
            starts_piece |= order[end] == piece->first_field;
            ends_piece |= order[end] == piece->first_field + piece->field_count - 1;
        }
        if (i && !starts_piece)
            start_line(p, piece);
        else
            print_gap(p, piece, !i ? first : piece == first ? model : piece);
        print_part(p, piece, order + i, end - i);
        if (ends_piece && piece != last)
            print_fieldless(p, all, piece + 1);
    }
    for (const struct piece *piece = first; keeps_rest && piece < last; piece++)
        if (piece->field_count &&
            !has_field(order, count, piece->first_field + piece->field_count - 1))
            print_fieldless(p, all, piece + 1);
    if (has_last)
        print_fieldless(p, all, last + 1);
    if (p->part != PART_COLD || all != p->top)
        print_tail(p, LAST(*all).all.end, inside.end);
}

static const char *usual_indent(struct printer *p, const struct body *body)
{
    if (!has_line_end(p, body->inside.start, body->inside.end))
        return NULL;
    EACH (const struct piece, piece, body->pieces)
        if (p->bytes[piece->code.start] != '#' && indent_of(p, piece))
            return indent_of(p, piece);
    return "    ";
}

static struct printer printer_for(struct editor *editor, uint32_t record, const struct body *body)
{
    const char *file = editor->program->records.at[record].place.file;
    const struct text *source = source_text(editor->program, file);
    struct printer printer = {.editor = editor,
                              .record = record,
                              .file = file,
                              .bytes = source->bytes,
                              .line_end = source_line_end(source),
                              .top = &body->pieces,
                              .out.arena = editor->arena};
    printer.indent = usual_indent(&printer, body);
    return printer;
}

const char *fields_indent(struct editor *editor, uint32_t record, const struct body *body)
{
    return printer_for(editor, record, body).indent;
}

const char *fields_text(struct editor *editor, uint32_t record, const struct body *body,
                        const uint32_t *order, uint32_t count, enum part part)
{
    struct printer printer = printer_for(editor, record, body);
    printer.part = part;
    print_pieces(&printer, &body->pieces, body->inside, order, count);
    return text_string(&printer.out);
}

int trimmed_length(const char *text)
{
    size_t length = strlen(text);
    while (length && isspace((unsigned char)text[length - 1]))
        length--;
    return (int)length;
}

const char *part_definition(struct editor *editor, uint32_t record, const struct body *body,
                            const char *tag, const char *fields)
{
    const struct record *model = &editor->program->records.at[record];
    const char *bytes = source_text(editor->program, model->place.file)->bytes;
    bool brace_has_line = memchr(bytes + model->start, '\n', body->inside.start - model->start);
    return arena_printf(editor->arena, "struct %s%s{%.*s%s};", tag, brace_has_line ? "\n" : " ",
                        trimmed_length(fields), fields,
                        fields_indent(editor, record, body) ? "\n" : " ");
}
