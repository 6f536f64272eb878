#include "trace/format.h"

#include "base/file.h"
#include "base/process.h"
#include "trace/input.h"

#include <errno.h>
#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

/* Those whose rows are hardest to mistake come first. */
static const struct format *const formats[] = {&lackey_format, &perf_mem_format, &drmemtrace_format,
                                               &pin_format, &perf_format};

struct reading {
    const char *name;
    const struct format *format;
    struct parser parser;
    uint64_t strange, first_strange;
    size_t last_length;
};

static const struct format *format_named(const char *name)
{
    for (size_t i = 0; i < COUNT(formats); i++)
        if (equal(formats[i]->name, name))
            return formats[i];
    fail("--from takes perf, perf-mem, pin, lackey or drmemtrace, not '%s'", name);
    return NULL;
}

static void use_format(struct reading *r, const struct format *format)
{
    r->format = format;
    r->parser.sink->totals.format = format->name;
    r->parser.sink->totals.is_sampled = format->is_sampled;
}

/* A last line that lacks only its line end is as long as the row before it. */
static bool is_cut_off(const struct reading *r, const struct line *line)
{
    return line->is_unfinished && line->length != r->last_length && !equal(line->text, "#eof") &&
           !starts_with(line->text, "==");
}

static void read_line(struct reading *r, struct line *line)
{
    if (!line->length)
        return;
    for (size_t i = 0; !r->format && i < COUNT(formats); i++)
        if (formats[i]->recognises(line->text))
            use_format(r, formats[i]);
    if (is_cut_off(r, line))
        warn("'%s' ends in the middle of line %llu, which is left out", r->name,
             (unsigned long long)line->number);
    else if (r->format && !r->format->parse(&r->parser, line->text) && !r->strange++)
        r->first_strange = line->number;
    r->last_length = line->length;
}

static bool conclude(const struct reading *r)
{
    const struct parser *parser = &r->parser;
    if (!r->format)
        return fail("'%s' is no trace of perf, Pin, lackey or drmemtrace; 'cachefit record --with "
                    "valgrind -- PROGRAM' makes one",
                    r->name);
    if (!parser->sink->totals.records)
        return fail("'%s' has no memory access that can be used: %s. Record with: %s", r->name,
                    parser->without_address ? "its samples have no data address"
                    : parser->without_ip    ? "its rows have no instruction address"
                    : r->strange ? "its rows do not give an instruction, a direction and an address"
                                 : "it has no rows",
                    r->format->recipe);
    if (r->strange)
        warn(
            "'%s': %llu lines are not in the %s format and are left out, the first being line %llu",
            r->name, (unsigned long long)r->strange, r->format->name,
            (unsigned long long)r->first_strange);
    if (parser->sink->totals.lost)
        warn("'%s': perf lost %llu samples", r->name,
             (unsigned long long)parser->sink->totals.lost);
    return true;
}

static bool read_all(struct reading *r, struct input *input)
{
    for (struct line line; input_line(input, &line);)
        read_line(r, &line);
    if (r->format && r->format->finish)
        r->format->finish(&r->parser);
    return input_close(input);
}

static bool start_perf(struct arena *arena, const char *path, const char *fields, int output,
                       pid_t *id)
{
    struct process perf = {
        .arguments = shell_split(arena, "perf script -f -G --ns --itrace=M --show-mmap-events "
                                        "--show-task-events --show-lost-events -F"),
        .output = arena_printf(arena, "/proc/self/fd/%d", output),
        .errors = "/dev/null"};
    PUSH(arena, perf.arguments, arena_printf(arena, "pid,tid,time,period,event,ip%s", fields));
    PUSH(arena, perf.arguments, "-i");
    PUSH(arena, perf.arguments, path);
    return process_start(&perf, id);
}

static void read_build_ids(const char *path, struct trace_sink *sink)
{
    struct arena scratch = {0};
    int list = memfd_create("ids", MFD_CLOEXEC);
    struct process perf = {.arguments = shell_split(&scratch, "perf buildid-list -f -i"),
                           .output = arena_printf(&scratch, "/proc/self/fd/%d", list),
                           .errors = "/dev/null"};
    PUSH(&scratch, perf.arguments, path);
    struct outcome outcome;
    struct text text = {0};
    if (list >= 0 && process_run(&perf, &outcome))
        file_try_read(&scratch, perf.output, &text);
    strings lines = strings_split(&scratch, text_string(&text), '\n');
    EACH (const char *, line, lines) {
        size_t digits = strspn(*line, "0123456789abcdef");
        sink->mapping(sink->context,
                      &(struct trace_mapping){MAPPING_BUILD, .path = after_blanks(*line + digits),
                                              .build_id = arena_copy(&scratch, *line, digits)});
    }
    close(list);
    arena_free(&scratch);
}

/* perf prints nothing if it is asked for a field that was not recorded, so fewer are tried. */
static bool read_perf_data(const char *path, const char *name, struct trace_sink *sink)
{
    static const char *const choices[] = {",addr,data_src,weight", ",addr,data_src", ",addr", ""};
    for (size_t i = 0; i < COUNT(choices); i++) {
        struct arena scratch = {0};
        struct reading r = {.name = name, .parser = {.sink = sink, .allows_clock = true}};
        int ends[2];
        pid_t id;
        if (pipe2(ends, O_CLOEXEC) != 0)
            return fail("cannot run perf: %s", strerror(errno));
        bool is_started = start_perf(&scratch, path, choices[i], ends[1], &id);
        arena_free(&scratch);
        close(ends[1]);
        use_format(&r, &perf_format);
        bool ok = is_started && read_all(&r, input_open(ends[0], name));
        close(ends[0]);
        int status = is_started ? process_wait(id).status : 0;
        if (ok && !status && sink->mapping)
            read_build_ids(path, sink);
        if (!ok || !status)
            return ok && conclude(&r);
        if (sink->totals.records)
            break;
    }
    return fail("perf cannot read '%s'; 'perf script -i %s' says why", name, name);
}

/* perf must be able to seek in its file. */
static bool read_packed_perf_data(struct input *input, const char *name, struct trace_sink *sink)
{
    struct arena scratch = {0};
    const char *folder = folder_create_temporary(&scratch);
    const char *path = arena_printf(&scratch, "%s/perf.data", folder ? folder : "");
    int copy = folder ? open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600) : -1;
    bool ok = folder && input_copy(input, copy);
    close(copy);
    ok = input_close(input) && ok && read_perf_data(path, name, sink);
    if (folder)
        folder_remove(folder);
    arena_free(&scratch);
    return ok;
}

bool foreign_read_text(int descriptor, const char *name, const char *format, bool allows_clock,
                       struct trace_sink *sink)
{
    struct reading r = {.name = name, .parser = {.sink = sink, .allows_clock = allows_clock}};
    const struct format *given = format ? format_named(format) : NULL;
    if (format && !given)
        return false;
    struct input *input = input_open(descriptor, name);
    if (input_starts_with(input, "PERFILE2"))
        return read_packed_perf_data(input, name, sink);
    if (given)
        use_format(&r, given);
    return read_all(&r, input) && conclude(&r);
}

bool foreign_read(const char *path, const char *format, struct trace_sink *sink)
{
    if (equal(path, "-"))
        return foreign_read_text(STDIN_FILENO, "stdin", format, false, sink);
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return fail("cannot read '%s': %s", path, strerror(errno));
    char magic[8];
    bool is_perf_data = pread(descriptor, magic, sizeof magic, 0) == sizeof magic &&
                        !memcmp(magic, "PERFILE2", sizeof magic);
    bool ok = is_perf_data ? read_perf_data(path, path, sink)
                           : foreign_read_text(descriptor, path, format, false, sink);
    close(descriptor);
    return ok;
}
