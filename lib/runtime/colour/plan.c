/* Follows the plan that `advise --plan` wrote. Its addresses are link-time ones, in binaries that
 * it names by their build IDs, so it holds wherever they are loaded. */
#include "colour.h"

#include <inttypes.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FORMAT = 1, MOST_BINARIES = 16, MOST_ID_BYTES = 64, LINE_ROOM = 256 };

struct call {
    uintptr_t start, end;
    unsigned depth;
};

struct planned {
    size_t least_size, first_call, end_call;
    unsigned depths; /* a bit for each frame that has a call */
    bool is_polluter;
};

struct binary {
    char id[2 * MOST_ID_BYTES + 1];
    uintptr_t bias;
    bool is_loaded;
};

static struct {
    struct binary binaries[MOST_BINARIES];
    struct call *calls;
    struct planned *contexts;
    size_t binary_count, call_count, context_count;
    char problem[2 * LINE_ROOM];
} plan;

static bool has_build_id(const char *notes, size_t size, const char *wanted)
{
    for (size_t at = 0; at + sizeof(ElfW(Nhdr)) <= size;) {
        const ElfW(Nhdr) *note = (const ElfW(Nhdr) *)(notes + at);
        size_t content = at + sizeof *note + (size_t)(note->n_namesz + 3) / 4 * 4;
        char id[2 * MOST_ID_BYTES + 1] = "";
        for (size_t i = 0;
             note->n_type == NT_GNU_BUILD_ID && i < note->n_descsz && i < MOST_ID_BYTES; i++)
            snprintf(id + 2 * i, 3, "%02x", (unsigned char)notes[content + i]);
        if (strcmp(id, wanted) == 0)
            return true;
        at = content + (size_t)(note->n_descsz + 3) / 4 * 4;
    }
    return false;
}

static int find_binary(struct dl_phdr_info *module, size_t size, void *context)
{
    (void)size;
    struct binary *binary = context;
    for (const ElfW(Phdr) *segment = module->dlpi_phdr;
         segment < module->dlpi_phdr + module->dlpi_phnum; segment++)
        binary->is_loaded |= segment->p_type == PT_NOTE &&
                             has_build_id((const char *)(module->dlpi_addr + segment->p_vaddr),
                                          segment->p_memsz, binary->id);
    binary->bias = module->dlpi_addr;
    return binary->is_loaded;
}

static bool add_call(const char *line)
{
    struct call call;
    size_t number;
    if (sscanf(line, "call %u %zu %" SCNxPTR " %" SCNxPTR, &call.depth, &number, &call.start,
               &call.end) != 4 ||
        call.depth >= FRAMES || number >= plan.binary_count || !plan.context_count)
        return false;
    const struct binary *binary = &plan.binaries[number];
    struct planned *context = &plan.contexts[plan.context_count - 1];
    context->depths |= 1U << call.depth;
    if (binary->is_loaded)
        plan.calls[plan.call_count++] =
            (struct call){call.start + binary->bias, call.end + binary->bias, call.depth};
    context->end_call = plan.call_count;
    return true;
}

static bool add_line(const char *line)
{
    struct planned context = {.first_call = plan.call_count, .end_call = plan.call_count};
    struct binary *binary = &plan.binaries[plan.binary_count];
    if (plan.binary_count < MOST_BINARIES && sscanf(line, "binary %128s", binary->id) == 1) {
        dl_iterate_phdr(find_binary, binary);
        plan.binary_count++;
        return true;
    }
    context.is_polluter = sscanf(line, "polluter %zu", &context.least_size) == 1;
    if (!context.is_polluter && sscanf(line, "normal %zu", &context.least_size) != 1)
        return add_call(line);
    if (strchr(line, '-'))
        return false;
    plan.contexts[plan.context_count++] = context;
    return true;
}

/* Reads the next line that is neither blank nor a comment; false at the end. All that matters in a
 * plan is ASCII, so dropping other bytes takes care of byte-order marks and UTF-16. */
static bool next_line(FILE *file, char *line)
{
    size_t length = 0;
    bool is_comment = false;
    for (int byte; !feof(file) && !ferror(file) && (byte = getc(file)) != EOF;) {
        bool ends = byte == '\n' || byte == '\r';
        if (ends && length)
            break;
        is_comment = !ends && (is_comment || byte == '#');
        if (!is_comment && byte && byte <= '~' && (length || byte > ' ') && length < LINE_ROOM - 1)
            line[length++] = (char)byte;
    }
    line[length] = 0;
    return length;
}

static const char *read_plan(FILE *file)
{
    char line[LINE_ROOM];
    size_t lines = 0;
    int format = 0;
    while (next_line(file, line))
        lines++;
    if (!lines || fseek(file, 0, SEEK_SET) != 0 || !next_line(file, line) ||
        sscanf(line, "cachefit-plan %d", &format) != 1 || format != FORMAT)
        return format > FORMAT ? "the plan is of a newer cachefit" : "CACHEFIT_PLAN names no plan";
    plan.calls = calloc(lines, sizeof *plan.calls);
    plan.contexts = calloc(lines, sizeof *plan.contexts);
    while (plan.calls && plan.contexts && --lines && next_line(file, line) && add_line(line))
        continue;
    if (strncmp(line, "end", 3) != 0) {
        snprintf(plan.problem, sizeof plan.problem, "the plan is damaged or cut short at '%s'",
                 line);
        return plan.problem;
    }
    for (size_t i = 0; i < plan.binary_count; i++)
        if (plan.binaries[i].is_loaded)
            return NULL;
    return "the plan is for another build of the program";
}

const char *plan_load(const char *path)
{
    FILE *file = fopen(path, "re");
    if (!file)
        return "the file of CACHEFIT_PLAN cannot be read";
    const char *problem = read_plan(file);
    fclose(file);
    return problem;
}

/* A block much smaller than any that was recorded may well fit into the cache. */
static bool is_restricted(const struct planned *context, size_t size)
{
    return context->is_polluter && size >= context->least_size / 2;
}

bool plan_may_restrict(size_t size)
{
    for (size_t i = 0; i < plan.context_count; i++)
        if (is_restricted(&plan.contexts[i], size))
            return true;
    return false;
}

/* With inlining, one address may lie in the calls of several frames. */
static int frames_matched(const struct planned *context, const struct stack *stack)
{
    unsigned depths = 0;
    for (const struct call *call = plan.calls + context->first_call;
         call < plan.calls + context->end_call; call++)
        for (int i = 0; i < stack->count; i++)
            depths |= (unsigned)(stack->calls[i] - call->start < call->end - call->start)
                      << call->depth;
    return depths == context->depths ? __builtin_popcount(depths) : 0;
}

bool plan_restricts(const struct stack *stack, size_t size)
{
    int most[2] = {0, 0};
    for (size_t i = 0; i < plan.context_count; i++) {
        int *best = &most[is_restricted(&plan.contexts[i], size)],
            frames = frames_matched(&plan.contexts[i], stack);
        *best = frames > *best ? frames : *best;
    }
    return most[true] > most[false];
}
