/* `perf mem report -D`. `state` is the number of further columns after ADDR. */
#include "trace/format.h"

static const char header[] = "# PID, TID, IP, ADDR";

static bool recognises(const char *line)
{
    return starts_with(line, header);
}

static const char *next_column(const char *at, char separator)
{
    return after_blanks(at + (*at == separator));
}

/* Without -x, perf pads the first row, and prints the width 016 as part of its address. */
static bool has_stray_width(const struct parser *parser, const char *address, char separator)
{
    return separator == ' ' && !parser->sink->totals.records && starts_with(address, "0x016") &&
           !ends_word(address + 5);
}

static bool parse(struct parser *parser, char *line)
{
    if (*line == '#') {
        if (recognises(line))
            parser->state =
                (strstr(line, "PHYS ADDR") != NULL) + (strstr(line, "DATA PAGE SIZE") != NULL);
        return true;
    }
    struct trace_record record = {0};
    uint64_t process, thread, latency, source;
    const char *at = line;
    if (!take_decimal(&at, &process))
        return false;
    char separator = *at;
    at += separator != 0;
    if (!take_decimal(&at, &thread))
        return false;
    at = next_column(at, separator);
    if (!take_hex(&at, &record.ip))
        return false;
    at = next_column(at, separator);
    at += has_stray_width(parser, at, separator) ? strlen("0x016") : 0;
    if (!take_hex(&at, &record.address))
        return false;
    for (int i = 0; i < parser->state; i++)
        at = strchrnul(next_column(at, separator), separator);
    at = next_column(at, separator);
    if (!take_decimal(&at, &latency))
        return false;
    at = next_column(at, separator);
    if (!take_hex(&at, &source))
        return false;
    record.process = (uint32_t)process;
    record.thread = (uint32_t)thread;
    record.latency = (uint32_t)latency;
    record.access = access_of_source(source);
    parser->without_address += !record.address;
    if (record.address)
        emit_record(parser, &record);
    return true;
}

const struct format perf_mem_format = {"perf-mem", true,  "perf mem record -- PROGRAM",
                                       recognises, parse, NULL};
