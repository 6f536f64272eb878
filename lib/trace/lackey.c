/* Valgrind's lackey: a row for each instruction, and after it one for each of its accesses. */
#include "trace/format.h"

static bool take_row(const char *at, char *kind, uint64_t *address, uint64_t *size)
{
    at += *at == ' ';
    *kind = *at++;
    return (*kind == 'I' || *kind == 'L' || *kind == 'S' || *kind == 'M') && *at == ' ' &&
           take_hex(&at, address) && take_text(&at, ",") && take_decimal(&at, size) && !*at;
}

/* The text after `==123==` or `--123--`, or NULL. */
static const char *message_of(const char *line)
{
    const char *at = line;
    uint64_t process;
    const char *mark = *line == '=' ? "==" : "--";
    return take_text(&at, mark) && take_decimal(&at, &process) && take_text(&at, mark) ? at : NULL;
}

static bool recognises(const char *line)
{
    char kind;
    uint64_t address, size;
    return message_of(line) || take_row(line, &kind, &address, &size);
}

static void parse_message(struct parser *parser, const char *at)
{
    uint64_t linked, loaded;
    if (take_text(&at, "Reading syms from "))
        snprintf(parser->path, sizeof parser->path, "%s", at);
    else if (take_text(&at, "svma") && take_hex(&at, &linked) && take_text(&at, ", avma") &&
             take_hex(&at, &loaded))
        emit_mapping(parser, (struct trace_mapping){MAPPING_BIAS, .start = loaded - linked,
                                                    .path = parser->path});
}

static bool parse(struct parser *parser, char *line)
{
    char kind;
    uint64_t address, size;
    if (!take_row(line, &kind, &address, &size)) {
        const char *message = message_of(line);
        if (message)
            parse_message(parser, message);
        /* -v -v also dumps unwind tables, with no prefix. */
        return message || strstr(line, "]={");
    }
    if (kind == 'I') {
        parser->held.ip = address;
        return true;
    }
    parser->held.address = address;
    parser->held.size = (uint32_t)size;
    parser->held.access = kind == 'L'   ? ACCESS_READ
                          : kind == 'S' ? ACCESS_WRITE
                                        : ACCESS_READ_WRITE;
    emit_record(parser, &parser->held);
    return true;
}

const struct format lackey_format = {
    "lackey",   false, "valgrind --tool=lackey --trace-mem=yes -v -v --log-file=trace.txt PROGRAM",
    recognises, parse, NULL};
