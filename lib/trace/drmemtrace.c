/* DynamoRIO: drmemtrace's view tool, and the text of the two memtrace sample clients. */
#include "trace/format.h"

enum { VIEW, WITH_IP, SIMPLE };

static const char size_mark[] = " byte(s) @";

static bool recognises(const char *line)
{
    return strstr(line, size_mark) || starts_with(line, "Output format:") ||
           starts_with(line, "Format: <");
}

/* `... THREAD KIND SIZE byte(s) @ ADDRESS by PC IP`; older rows leave the ip to the ifetch before.
 */
static bool parse_view(struct parser *parser, const char *line)
{
    const char *mark = strstr(line, size_mark);
    if (!mark)
        return true; /* markers, headers and disassembly */
    const char *digits = word_before(line, mark), *kind = word_before(line, digits);
    const char *thread = word_before(line, kind), *at = mark + strlen(size_mark);
    struct trace_record record = {.ip = parser->held.ip};
    uint64_t size, id = 0;
    if (!take_decimal(&digits, &size) || !take_hex(&at, &record.address))
        return false;
    record.access = starts_with(kind, "read ")    ? ACCESS_READ
                    : starts_with(kind, "write ") ? ACCESS_WRITE
                                                  : ACCESS_NONE;
    if (!record.access) {
        if (!starts_with(kind, "pref") && !strstr(kind, "flush "))
            parser->held.ip = record.address;
        return true;
    }
    if (take_text(&at, "by PC") && !take_hex(&at, &record.ip))
        return false;
    const char *letter = memchr(thread, 'T', (size_t)(kind - thread));
    thread = letter ? letter + 1 : thread;
    take_decimal(&thread, &id);
    record.thread = (uint32_t)id;
    record.size = (uint32_t)size;
    emit_record(parser, &record);
    return true;
}

/* `IP,r,SIZE,ADDRESS` */
static bool parse_with_ip(struct parser *parser, const char *at)
{
    struct trace_record record = {0};
    uint64_t size;
    if (!take_hex(&at, &record.ip))
        return false;
    record.access = take_text(&at, ",r,")   ? ACCESS_READ
                    : take_text(&at, ",w,") ? ACCESS_WRITE
                                            : ACCESS_NONE;
    if (!record.access || !take_decimal(&at, &size) || !take_text(&at, ",") ||
        !take_hex(&at, &record.address))
        return false;
    record.size = (uint32_t)size;
    emit_record(parser, &record);
    return true;
}

/* `ADDRESS: SIZE, KIND`, where a kind other than r or w names the instruction at that address. */
static bool parse_simple(struct parser *parser, const char *at)
{
    struct trace_record record = {.ip = parser->held.ip};
    uint64_t size;
    if (!take_hex(&at, &record.address) || !take_text(&at, ":") || !take_decimal(&at, &size) ||
        !take_text(&at, ", "))
        return false;
    record.access = equal(at, "r") ? ACCESS_READ : equal(at, "w") ? ACCESS_WRITE : ACCESS_NONE;
    record.size = (uint32_t)size;
    if (record.access)
        emit_record(parser, &record);
    else
        parser->held.ip = record.address;
    return true;
}

static bool parse(struct parser *parser, char *line)
{
    if (*line == 'F' && starts_with(line, "Format: <")) {
        parser->state = starts_with(line, "Format: <instr") ? WITH_IP : SIMPLE;
        return true;
    }
    return (parser->state == VIEW      ? parse_view
            : parser->state == WITH_IP ? parse_with_ip
                                       : parse_simple)(parser, line);
}

const struct format drmemtrace_format = {"drmemtrace",
                                         false,
                                         "drrun -t drmemtrace -offline -- PROGRAM; drrun -t "
                                         "drmemtrace -tool view -indir DIR 2> trace.txt",
                                         recognises,
                                         parse,
                                         NULL};
