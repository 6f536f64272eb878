/* What the readers of the foreign formats share. */
#ifndef TRACE_FORMAT_H
#define TRACE_FORMAT_H

#include "trace/foreign.h"

struct parser {
    struct trace_sink *sink;
    bool allows_clock;
    uint64_t without_address, without_ip; /* rows that were understood, but cannot serve */
    /* For formats whose rows depend on earlier ones. */
    struct trace_record held;
    int state;
    char path[4096];
};

struct format {
    const char *name;
    bool is_sampled;
    const char *recipe; /* the command that records a good trace */
    bool (*recognises)(const char *line);
    /* False if the line makes no sense. It may be changed. */
    bool (*parse)(struct parser *parser, char *line);
    void (*finish)(struct parser *parser); /* may be NULL */
};

extern const struct format perf_format, perf_mem_format, pin_format, lackey_format,
    drmemtrace_format;

static inline void emit_record(struct parser *parser, const struct trace_record *record)
{
    struct trace_sink *sink = parser->sink;
    sink->totals.records++;
    sink->totals.reads += record->access & ACCESS_READ;
    sink->totals.writes += record->access >> 1 & 1;
    if (sink->record)
        sink->record(sink->context, record);
}

static inline void emit_mapping(struct parser *parser, struct trace_mapping mapping)
{
    if (parser->sink->mapping)
        parser->sink->mapping(parser->sink->context, &mapping);
}

/* The two low bits after "unknown" in perf's data_src (linux/perf_event.h). */
static inline enum access access_of_source(uint64_t source)
{
    return (enum access)(source >> 1 & ACCESS_READ_WRITE);
}

/* These skip blanks first. They move `*at` past what they read, and only if they return true. */

static inline const char *after_blanks(const char *at)
{
    while (*at == ' ' || *at == '\t')
        at++;
    return at;
}

static inline bool take_text(const char **at, const char *text)
{
    const char *start = after_blanks(*at);
    for (; *text; text++, start++)
        if (*start != *text)
            return false;
    *at = start;
    return true;
}

/* With or without 0x; false if it needs more than 64 bits. */
static inline bool take_hex(const char **at, uint64_t *value)
{
    const char *start = after_blanks(*at);
    start += start[0] == '0' && (start[1] | 0x20) == 'x' ? 2 : 0;
    uint64_t number = 0, overflow = 0;
    const char *end = start;
    for (;; end++) {
        unsigned digit = (unsigned)(*end - '0'), letter = (unsigned)((*end | 0x20) - 'a');
        if (digit > 9 && letter > 5)
            break;
        overflow |= number >> 60;
        number = number << 4 | (digit > 9 ? letter + 10 : digit);
    }
    if (end == start || overflow)
        return false;
    *value = number;
    *at = end;
    return true;
}

static inline bool take_decimal(const char **at, uint64_t *value)
{
    const char *start = after_blanks(*at), *end = start;
    uint64_t number = 0;
    for (; *end >= '0' && *end <= '9'; end++)
        number = number * 10 + (uint64_t)(*end - '0');
    if (end == start || end - start > 19)
        return false;
    *value = number;
    *at = end;
    return true;
}

static inline const char *word_before(const char *line, const char *at)
{
    while (at > line && at[-1] == ' ')
        at--;
    while (at > line && at[-1] != ' ')
        at--;
    return at;
}

static inline bool ends_word(const char *at)
{
    return !*at || *at == ' ' || *at == '\t';
}

#endif
