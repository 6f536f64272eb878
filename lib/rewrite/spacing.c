/* Offsets here are those of the original text. */
#include "rewrite/spacing.h"

enum { TAB = 8, NARROW = 80, WIDE = 100 };

struct page {
    struct editor *editor;
    const char *file, *bytes, *line_end;
    int limit;
    int *old_column, *new_column; /* of each byte, before and after the edits */
    bool *is_replaced;
};

int column_after(int column, const char *text, size_t length)
{
    for (size_t i = 0; i < length; i++)
        column = text[i] == '\n'   ? 0
                 : text[i] == '\t' ? (column / TAB + 1) * TAB
                                   : column + ((text[i] & 0xc0) != 0x80);
    return column;
}

/* What is inserted at an offset counts as lying after it. */
static struct page measure(struct editor *editor, const struct edited_file *file)
{
    const struct text *source = source_text(editor->program, file->path);
    struct page page = {.editor = editor,
                        .file = file->path,
                        .bytes = source->bytes,
                        .line_end = source_line_end(source),
                        .old_column = NEW(editor->arena, int, source->len + 1),
                        .new_column = NEW(editor->arena, int, source->len + 2),
                        .is_replaced = NEW(editor->arena, bool, source->len + 1)};
    EACH (const struct edit, edit, file->edits) {
        if (!edit->is_covered)
            page.new_column[edit->span.start + 1] +=
                column_after(0, edit->text, strlen(edit->text));
        memset(page.is_replaced + edit->span.start, true, edit->span.end - edit->span.start);
    }
    size_t lines = 0, wide_lines = 0;
    for (size_t at = 0; at < source->len; at++) {
        bool ends_line = page.bytes[at] == '\n';
        int column = column_after(page.new_column[at] + page.new_column[at + 1], page.bytes + at,
                                  !page.is_replaced[at]);
        page.new_column[at + 1] = column;
        page.old_column[at + 1] = column_after(page.old_column[at], page.bytes + at, 1);
        lines += ends_line;
        wide_lines += ends_line && page.old_column[at] > NARROW + 1;
    }
    page.limit = wide_lines > lines / 50 ? WIDE : NARROW;
    return page;
}

static uint32_t end_of_line(const struct page *page, uint32_t offset)
{
    return offset + (uint32_t)strcspn(page->bytes + offset, "\r\n");
}

static struct span blanks_before(const struct page *page, uint32_t offset)
{
    struct span blanks = {offset, offset};
    while (blanks.start && strchr(" \t", page->bytes[blanks.start - 1]))
        blanks.start--;
    return blanks;
}

/* The offset of the comment that directly follows the item and its comma, or NONE. */
static uint32_t comment_beside(const struct page *page, struct span item)
{
    uint32_t at = item.end + (uint32_t)strspn(page->bytes + item.end, ", \t");
    struct lexer lexer = lexer_at(page->bytes, at, end_of_line(page, at));
    bool is_comment = lex(&lexer).kind == TOKEN_COMMENT;
    struct token next = lex(&lexer);
    return is_comment && (next.kind == TOKEN_END || token_is(next, "\\")) ? at : NONE;
}

const char *blanks_between(struct arena *arena, int from, int to, bool with_tabs)
{
    struct text text = {.arena = arena};
    for (; with_tabs && column_after(from, "\t", 1) <= to; from = column_after(from, "\t", 1))
        text_puts(&text, "\t");
    text_printf(&text, "%*s", to - from, "");
    return text.bytes;
}

static void align_comments(const struct page *page, const struct list *list)
{
    VEC(struct span) gaps = {0};
    int column = 0;
    bool with_tabs = false;
    for (uint32_t i = 0; i < list->count; i++) {
        uint32_t comment = list->spans[i].end ? comment_beside(page, list->spans[i]) : NONE;
        if (comment == NONE)
            continue;
        struct span gap = blanks_before(page, comment);
        if (gap.start == gap.end || page->is_replaced[gap.start] ||
            (gaps.len && page->old_column[comment] != page->old_column[gaps.at->end]))
            return;
        PUSH(page->editor->arena, gaps, gap);
        column = MAX(column, MAX(page->old_column[comment], page->new_column[gap.start] + 1));
        with_tabs |= page->bytes[gap.start] == '\t';
    }
    column = with_tabs ? (column + TAB - 1) / TAB * TAB : column;
    if (gaps.len < 2 || column > page->limit)
        return;
    EACH (const struct span, gap, gaps)
        if (page->new_column[gap->end] != column)
            edit_replace(page->editor, list->record, page->file, *gap,
                         blanks_between(page->editor->arena, page->new_column[gap->start], column,
                                        with_tabs));
}

/* An item, as a place before which a line can be broken. */
struct stop {
    struct span span;
    const struct list *list;
    struct margin *margin;
};

/* The column of a list's first item on a line. */
struct margin {
    uint32_t line_end;
    int column;
};

static int compare_stops(const void *a, const void *b)
{
    return COMPARE(((const struct stop *)a)->span.start, ((const struct stop *)b)->span.start);
}

static bool is_in_directive(const struct page *page, uint32_t offset)
{
    uint32_t start = line_start(page->bytes, offset);
    while (!lexer_at(page->bytes, start, start).at_line_start)
        start = line_start(page->bytes, start - 1);
    return page->bytes[start + strspn(page->bytes + start, " \t")] == '#';
}

/* Returns the column at which the item then starts. */
static int break_before(const struct page *page, const struct stop *stop)
{
    const char *line = page->bytes + line_start(page->bytes, stop->span.start);
    int length = (int)strspn(line, " \t"), indent = column_after(0, line, (size_t)length);
    if (stop->margin->column > MAX(page->limit / 2, indent))
        stop->margin->column = indent + (*line == '\t' ? TAB : 4);
    edit_replace(
        page->editor, stop->list->record, page->file, blanks_before(page, stop->span.start),
        arena_printf(
            page->editor->arena, "%s%s%.*s%s", is_in_directive(page, stop->span.start) ? " \\" : "",
            page->line_end, length, line,
            blanks_between(page->editor->arena, indent, stop->margin->column, *line == '\t')));
    return stop->margin->column;
}

/* The stops are those of one line, which ends at `end`. */
static void break_line(const struct page *page, const struct stop *stops, size_t count,
                       uint32_t end)
{
    /* A line that was over the limit may stay as long as it was. */
    int shift = 0, room = MAX(page->limit, page->old_column[end]);
    if (page->new_column[end] <= room)
        return;
    room -= is_in_directive(page, end) ? 2 : 0;
    for (const struct stop *stop = stops; stop < stops + count; stop++) {
        int column = page->new_column[stop->span.start] + shift;
        if (stop->margin->line_end != end) {
            *stop->margin = (struct margin){end, column};
            continue;
        }
        /* The commas and brackets after an item stay with it. */
        uint32_t last = MIN(stop->span.end, end);
        last = blanks_before(page, last + (uint32_t)strspn(page->bytes + last, " ,;)}")).start;
        struct span gap = blanks_before(page, stop->span.start);
        if (page->new_column[last] + shift > room && gap.start < gap.end &&
            !page->is_replaced[gap.start])
            shift += break_before(page, stop) - column;
    }
}

static void break_lines(const struct page *page, const struct list *lists, size_t count)
{
    VEC(struct stop) stops = {0};
    struct margin *margins = NEW(page->editor->arena, struct margin, count);
    for (size_t i = 0; i < count; i++)
        for (uint32_t item = 0; item < lists[i].count; item++)
            if (lists[i].spans[item].end)
                PUSH(page->editor->arena, stops,
                     (struct stop){lists[i].spans[item], &lists[i], &margins[i]});
    SORT(stops, compare_stops);
    for (size_t first = 0, next = 0; first < stops.len; first = next) {
        uint32_t end = end_of_line(page, stops.at[first].span.start);
        while (next < stops.len && stops.at[next].span.start <= end)
            next++;
        break_line(page, stops.at + first, next - first, end);
    }
}

void restore_spacing(struct editor *editor, const struct edited_file *file,
                     const struct list *lists, size_t count)
{
    struct page page = measure(editor, file);
    break_lines(&page, lists, count);
    for (size_t i = 0; i < count; i++)
        align_comments(&page, &lists[i]);
}
