/* `perf script`. No line names its columns, so they are told by their order and their looks. A row
 * is held back for one line, since a call chain after it changes what its last number means. */
#include "trace/format.h"

/* The state: the held row has this many numbers after its address or its data source. */
enum { NOTHING_HELD, NO_NUMBER, ONE_NUMBER, MORE_NUMBERS, FRAMES };

static const char *word_end(const char *at)
{
    while (!ends_word(at))
        at++;
    return at;
}

/* The word `SECONDS.FRACTION:`, or NULL. */
static const char *find_time(const char *line)
{
    for (const char *dot = strchr(line, '.'); dot; dot = strchr(dot + 1, '.')) {
        const char *start = word_before(line, dot), *at = start, *fraction = dot + 1;
        uint64_t number;
        if (take_decimal(&at, &number) && at == dot && take_decimal(&fraction, &number) &&
            *fraction == ':')
            return start;
    }
    return NULL;
}

static bool recognises(const char *line)
{
    return *line != '#' &&
           (find_time(line) || strstr(line, "PERF_RECORD_") || strstr(line, "|SNP "));
}

/* `PID/TID` or just one of them, perhaps before `[CPU]`. */
static void read_task(const char *line, const char *end, struct trace_record *record)
{
    const char *at = word_before(line, end);
    at = *at == '[' ? word_before(line, at) : at;
    uint64_t process = 0, thread;
    if (!take_decimal(&at, &thread))
        return;
    if (take_text(&at, "/")) {
        process = thread;
        take_decimal(&at, &thread);
    }
    record->process = (uint32_t)process;
    record->thread = (uint32_t)thread;
}

static void parse_mapping(struct parser *parser, const char *at)
{
    struct trace_mapping mapping = {.kind = MAPPING_FILE};
    uint64_t process, thread;
    const char *rights = strstr(at, "]: ");
    if (!rights || !take_decimal(&at, &process) || !take_text(&at, "/") ||
        !take_decimal(&at, &thread) || !take_text(&at, ": [") || !take_hex(&at, &mapping.start) ||
        !take_text(&at, "(") || !take_hex(&at, &mapping.length) || !take_text(&at, ") @") ||
        !take_hex(&at, &mapping.offset))
        return; /* the kernel's have the process -1 */
    rights += strlen("]: ");
    mapping.process = (uint32_t)process;
    mapping.path = after_blanks(word_end(rights));
    if (memchr(rights, 'x', (size_t)(word_end(rights) - rights)))
        emit_mapping(parser, mapping);
}

static void parse_other_record(struct parser *parser, const char *at)
{
    uint64_t child, parent, number;
    if (take_text(&at, "MMAP"))
        parse_mapping(parser, word_end(at));
    else if (take_text(&at, "LOST lost") && take_decimal(&at, &number))
        parser->sink->totals.lost += number;
    else if (take_text(&at, "FORK(") && take_decimal(&at, &child) && take_text(&at, ":") &&
             take_decimal(&at, &number) && take_text(&at, "):(") && take_decimal(&at, &parent) &&
             child != parent)
        emit_mapping(parser, (struct trace_mapping){MAPPING_FORK, (uint32_t)child, (uint32_t)parent,
                                                    .path = ""});
}

/* A word of hex digits; one of letters alone, like `add`, is a symbol. */
static bool take_number(const char **at, uint64_t *value)
{
    const char *start = after_blanks(*at), *end = start;
    if (!take_hex(&end, value) || !ends_word(end) ||
        (end - start < 8 && start + strspn(start, "abcdef") == end))
        return false;
    *at = end;
    return true;
}

/* The next run of numbers is weights, if there are any, and then the ip. */
static void read_last_numbers(struct parser *parser, const char *at)
{
    uint64_t value = 0, latency = 0;
    const char *first = at;
    parser->state = NO_NUMBER;
    while (*at && !take_number(&at, &value))
        first = at = word_end(after_blanks(at));
    if (first == at)
        return;
    take_decimal(&first, &latency);
    parser->held.latency = (uint32_t)latency;
    parser->held.ip = value;
    for (parser->state = ONE_NUMBER; take_number(&at, &value); parser->held.ip = value)
        parser->state = MORE_NUMBERS;
}

static void read_columns(struct parser *parser, const char *at)
{
    uint64_t source = 0, value;
    parser->state = NO_NUMBER;
    if (!take_number(&at, &parser->held.address))
        return;
    const char *bar = strchr(at, '|');
    while (bar && at < bar)
        if (take_number(&at, &value))
            source = value;
        else
            at = word_end(after_blanks(at));
    parser->held.access = access_of_source(source);
    read_last_numbers(parser, bar ? strrchr(bar, '|') : at);
}

/* Arm's SPE prints an access once for each thing that it did, and once as `memory`. */
static bool is_repeat(const char *event)
{
    return starts_with(event, "l1d-") || starts_with(event, "llc-") || starts_with(event, "tlb-") ||
           starts_with(event, "remote-access:") || starts_with(event, "branch-miss:");
}

static void flush(struct parser *parser)
{
    struct trace_record *record = &parser->held;
    int state = parser->state;
    parser->state = NOTHING_HELD;
    if (state == NOTHING_HELD || state == FRAMES)
        return;
    record->latency = state == MORE_NUMBERS ? record->latency : 0;
    if (state == NO_NUMBER) {
        record->ip = record->address;
        record->address = 0;
    }
    record->ip_kind = record->address ? record->ip_kind : IP_CLOCK;
    if (record->address || (parser->allows_clock && record->ip))
        emit_record(parser, record);
    else
        parser->without_address++;
}

/* `OFFSET SYMBOL (FILE)`; only the innermost frame counts. */
static void parse_frame(struct parser *parser, char *line)
{
    const char *at = line;
    char *open = strstr(line, " (/"), *close = strrchr(line, ')');
    if (parser->state == NOTHING_HELD || parser->state == FRAMES ||
        !take_hex(&at, &parser->held.ip))
        return;
    if (open && close > open) {
        *close = '\0';
        parser->held.file = open + 2;
    }
    parser->state = MORE_NUMBERS;
    flush(parser);
    parser->state = FRAMES;
}

/* The first word that ends in a colon, among the next few; or NULL. */
static const char *find_event(const char *at, int words)
{
    for (; words-- > 0 && *(at = after_blanks(at)); at = word_end(at))
        if (word_end(at)[-1] == ':')
            return at;
    return NULL;
}

static bool parse(struct parser *parser, char *line)
{
    if (*line == '\t') {
        parse_frame(parser, line);
        return true;
    }
    flush(parser);
    const char *time = find_time(line), *at = time ? word_end(time) : line;
    const char *other = time ? after_blanks(at) : strstr(line, "PERF_RECORD_");
    if (*line == '#' || (other && take_text(&other, "PERF_RECORD_"))) {
        if (*line != '#')
            parse_other_record(parser, other);
        return true;
    }
    parser->held = (struct trace_record){0};
    const char *event = find_event(at, time ? 2 : 8);
    if (time)
        read_task(line, time, &parser->held);
    if (time && event && event != after_blanks(at))
        take_decimal(&at, &parser->held.period);
    if (event && is_repeat(event))
        return true;
    parser->held.ip_kind = event && starts_with(event, "mem:") ? IP_NEXT : IP_EXACT;
    read_columns(parser, event ? word_end(event) : at);
    /* Most of IBS's samples are of instructions that touch no memory. */
    if (event && starts_with(event, "ibs_op") && (!parser->held.access || !parser->held.address)) {
        parser->without_address++;
        parser->state = FRAMES;
    }
    bool is_row = time || event || parser->state != NO_NUMBER;
    parser->state = is_row ? parser->state : NOTHING_HELD;
    return is_row;
}

const struct format perf_format = {
    "perf",
    true,
    "perf mem record -- PROGRAM; then import perf.data itself. Without memory sampling: cachefit "
    "record --with perf -- PROGRAM",
    recognises,
    parse,
    flush};
