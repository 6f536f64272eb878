#include "join/join.h"

#include "join/resolve.h"
#include "join/stacks/callers.h"

struct joiner {
    struct program *program;
    struct joined joined;
    struct arena scratch;
    struct map lines;
};

static struct line_usage *line_of(struct joiner *joiner, const struct probe *probe,
                                  struct member member)
{
    struct usage *usage = &joiner->joined.usage[member.record];
    uint64_t key = hash_mix(hash_mix(0, (uintptr_t)probe->place.file), (uintptr_t)probe->function);
    key = hash_mix(key, (uint64_t)probe->place.line << 32 | probe->place.column);
    key = hash_mix(key, (uint64_t)member.record << 32 | member.field);
    uint32_t *index = map_slot(&joiner->scratch, &joiner->lines, key);
    if (*index == NONE) {
        *index = (uint32_t)usage->lines.len;
        PUSH(joiner->program->arena, usage->lines,
             (struct line_usage){probe->place, probe->function, .field = member.field});
    }
    return &usage->lines.at[*index];
}

static struct usage *touch(struct joiner *joiner, uint32_t record)
{
    struct program *program = joiner->program;
    struct usage *usage = &joiner->joined.usage[record];
    if (!usage->fields)
        usage->fields =
            NEW(program->arena, struct field_usage, program->records.at[record].field_count);
    return usage;
}

static void count(struct joiner *joiner, const struct probe *probe, const members *path,
                  double accesses)
{
    double reads = probe->access & ACCESS_READ ? accesses : 0;
    double writes = probe->access & ACCESS_WRITE ? accesses : 0;
    if (probe->record != NONE)
        touch(joiner, probe->record);
    EACH (const struct member, member, *path) {
        struct field_usage *field = &touch(joiner, member->record)->fields[member->field];
        struct line_usage *line = line_of(joiner, probe, *member);
        field->reads += reads;
        field->writes += writes;
        line->reads += reads;
        line->writes += writes;
    }
}

static struct probe describe(struct program *program, const struct recorded_probe *recorded)
{
    const struct trace_probe *probe = recorded->description;
    const char *file =
        probe->file ? program_intern(program, recorded->strings + probe->file) : NULL;
    return (struct probe){.place = {file, probe->line, probe->column},
                          .function = program_intern(program, recorded->strings + probe->function),
                          .width = recorded->width,
                          .access = probe->access};
}

struct joined join_recording(struct program *program, struct recording *recording)
{
    struct arena *arena = program->arena;
    struct joiner joiner = {program, .joined = {recording->run,
                                                NEW(arena, struct usage, program->records.len),
                                                NEW(arena, members, recording->probes.len)}};
    struct resolver resolver = resolver_start(&joiner.scratch, program);
    for (size_t i = 0; i < recording->probes.len; i++) {
        struct recorded_probe *recorded = &recording->probes.at[i];
        struct probe probe = describe(program, recorded);
        struct resolution found = resolve(&resolver, recorded, probe.place);
        probe.record = found.record;
        count(&joiner, &probe, &found.path, recorded->count);
        PUSH(arena, joiner.joined.run.probes, probe);
        EACH (const struct member, member, found.path)
            PUSH(arena, joiner.joined.paths[i], *member);
        if (found.is_from_array)
            recorded->element_size = (uint32_t)program->records.at[found.record].size;
    }
    name_callers(program, recording, &joiner.joined.run);
    arena_free(&joiner.scratch);
    return joiner.joined;
}
