#include "join/stacks/plan.h"

#include "base/path.h"
#include "join/decode.h"
#include "join/stacks/inlining.h"

#include <inttypes.h>
#include <sys/stat.h>

enum { PLAN_FORMAT = 1, MOST_BINARIES = 16 };

struct target {
    struct binary binary;
    stretches_of_code code; /* of each line, and of each inlined call */
};

struct listed {
    const struct context *context;
    const char *frames; /* those that the binaries have calls for */
};

struct planner {
    struct text *out;
    struct program *program;
    struct decoder decoder;
    VEC(struct target) targets;
    VEC(struct listed) listed;
    int64_t oldest_run;
    const char *edited; /* a source that is newer than that run */
};

static bool add_target(struct planner *p, const char *path)
{
    struct arena *arena = p->out->arena;
    PUSH(arena, p->targets, (struct target){0});
    struct target *target = &LAST(p->targets);
    const struct binary *binary = &target->binary;
    if (!binary_open(p->program, path, &target->binary))
        return fail("cannot read '%s' as an ELF binary", path);
    if (!binary->has_project_lines || !*binary->build_id)
        return fail("'%s' has no %s", path,
                    binary->has_project_lines ? "build ID; link it with -Wl,--build-id"
                                              : "lines of this project; build it with -g");
    target->code = inlined_calls(arena, &target->binary);
    for (const struct line_row *row = binary->rows.at; row < &LAST(binary->rows); row++)
        PUSH(arena, target->code,
             (struct stretch_of_code){row->address, row[1].address, row->place});
    text_printf(p->out, "binary %s # %s\n", binary->build_id, path_name(path));
    return true;
}

/* A call that became a jump leaves no frame, so only real ones are listed. Where instructions
 * cannot be decoded, all of the code is. */
static size_t add_calls(struct planner *p, const struct target *target,
                        const struct stretch_of_code *code, size_t depth)
{
    size_t count = 0;
    for (uint64_t at = code->start, next; at < code->end; at = next) {
        struct instruction instruction = decode(&p->decoder, &target->binary, at);
        next = instruction.length ? at + instruction.length : code->end;
        if (instruction.is_call || !instruction.length) {
            text_printf(p->out, "call %zu %td %" PRIx64 " %" PRIx64 "\n", depth,
                        target - p->targets.at, at, next);
            count++;
        }
    }
    return count;
}

static size_t add_frame(struct planner *p, const char *frame, size_t depth)
{
    const char *colon = strrchr(frame, ':');
    if (!colon)
        return 0;
    const char *file = program_intern(
        p->program, path_resolve(p->out->arena, p->program->root,
                                 arena_copy(p->out->arena, frame, (size_t)(colon - frame))));
    uint64_t line = strtoull(colon + 1, NULL, 10);
    struct stat status;
    if (stat(file, &status) == 0 && status.st_mtime > p->oldest_run &&
        path_within(file, p->program->root))
        p->edited = file;
    size_t count = 0;
    EACH (const struct target, target, p->targets)
        EACH (const struct stretch_of_code, code, target->code)
            if (code->place.file == file && code->place.line == line)
                count += add_calls(p, target, code, depth);
    return count;
}

/* Normal contexts are listed too, since one may have all the frames of a polluter and more. */
static void add_context(struct planner *p, const struct context *context)
{
    struct arena *arena = p->out->arena;
    text_printf(p->out, "%s %" PRIu64 " # %s\n", context->is_polluter ? "polluter" : "normal",
                context->least_size, strings_join(arena, &context->frames, " "));
    strings found = {0};
    for (size_t depth = 0; depth < context->frames.len; depth++)
        if (add_frame(p, context->frames.at[depth], depth))
            PUSH(arena, found, context->frames.at[depth]);
    PUSH(arena, p->listed, (struct listed){context, strings_join(arena, &found, " ")});
}

static void warn_if_missed(const struct planner *p, const struct listed *polluter)
{
    bool has_twin = false;
    EACH (const struct listed, other, p->listed)
        has_twin |= !other->context->is_polluter && equal(other->frames, polluter->frames);
    if (!*polluter->frames || has_twin)
        warn(
            "the binaries have %s at %s, so the plan leaves that polluter alone; give --binary for "
            "the program and for each of its libraries",
            *polluter->frames ? "no call that tells it from normal blocks" : "no call",
            polluter->context->frames.at[0]);
}

bool plan_write(struct text *out, struct program *program, const struct profile *profile,
                const struct pollution *pollution, const strings *binaries)
{
    struct planner p = {out, program, decoder_open(), .oldest_run = INT64_MAX};
    EACH (const struct run, run, profile->runs)
        p.oldest_run = MIN(p.oldest_run, run->saved);
    text_printf(out, "cachefit-plan %d\n", PLAN_FORMAT);
    bool ok = binaries->len <= MOST_BINARIES || fail("the limit is %d binaries", MOST_BINARIES);
    EACH (const char *, path, *binaries)
        ok = ok && add_target(&p, *path);
    EACH (const struct context, context, pollution->contexts)
        if (ok && context->least_size >= LEAST_COLOURED)
            add_context(&p, context);
    text_puts(out, "end\n");
    EACH (const struct listed, listed, p.listed)
        if (listed->context->is_polluter)
            warn_if_missed(&p, listed);
    if (ok && p.edited)
        ok = fail("'%s' is newer than a recorded run, so the plan could name the wrong calls; "
                  "delete the database and record again",
                  path_shown(p.edited, program->root));
    EACH (struct target, target, p.targets)
        binary_close(&target->binary);
    decoder_close(&p.decoder);
    return ok;
}
