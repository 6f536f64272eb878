#include "advise_heaps.h"

#include "advise/heaps/polluters.h"
#include "advise/heaps/scratchpad.h"
#include "base/file.h"
#include "join/stacks/plan.h"
#include "report/heaps.h"
#include "store/profile.h"

#include <sys/stat.h>

bool asks_about_heap(const struct arguments *arguments)
{
    EACH (const struct given_option, option, arguments->options)
        if (one_of(option->name, "--polluters --plan --binary --scratchpad"))
            return true;
    return false;
}

static bool lacks_run(void)
{
    return fail(
        "no run shows a use of the heap: build with CC='cachefit cc', and use 'cachefit record'");
}

static bool advise_scratchpad(const struct evidence *evidence, const char *size, bool as_json,
                              struct text *out)
{
    struct geometry geometry;
    if (strchr(size, ','))
        return fail("advise --scratchpad takes only a size, and chooses the other settings");
    if (!geometry_parse(out->arena, size, &geometry))
        return false;
    geometry_scores scores = scratchpad_rank(out->arena, &evidence->profile, geometry.size);
    if (scores.len)
        (as_json ? scratchpad_json : scratchpad_text)(out, &scores);
    return scores.len || lacks_run();
}

static bool is_same_file(const char *one, const char *other)
{
    struct stat a, b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

static bool advise_polluters(struct project *project, const struct evidence *evidence,
                             const struct arguments *arguments, bool as_json, struct text *out)
{
    const char *path = option_value(arguments, "--plan");
    strings binaries = option_values(arguments, "--binary");
    if (!path != !binaries.len)
        return fail("--plan goes with --binary, the build with -g that the shim is to run");
    EACH (const char *, binary, binaries)
        if (is_same_file(path, *binary))
            return fail("the plan would overwrite the binary '%s'", *binary);
    struct pollution pollution = polluters_find(evidence);
    struct text plan = {.arena = out->arena};
    if (!pollution.contexts.len)
        return lacks_run();
    if (as_json)
        pollution_json(out, &pollution);
    else
        pollution_text(out, &pollution, &evidence->machine);
    if (!as_json && !path && pollution_has_gain(&pollution))
        text_puts(out, "--plan writes a plan for the allocator shim.\n");
    if (path && !pollution_has_gain(&pollution))
        warn("the simulation shows no gain from this plan");
    return !path ||
           (plan_write(&plan, &project->program, &evidence->profile, &pollution, &binaries) &&
            file_write(path, plan.bytes, plan.len));
}

bool advise_heap(struct project *project, const struct arguments *arguments)
{
    const char *format = option_value(arguments, "--format"),
               *size = option_value(arguments, "--scratchpad");
    if (format && !one_of(format, "text json"))
        return fail("advice on the heap comes as text or json, not '%s'", format);
    if (arguments->operands.len ||
        (size && (option_value(arguments, "--polluters") || option_value(arguments, "--plan"))))
        return fail("--polluters and --scratchpad go neither together nor with a struct");
    struct evidence evidence = {.program = &project->program};
    struct text out = {.arena = arguments->arena};
    bool as_json = format && equal(format, "json");
    return machine_load(arguments->arena, option_value(arguments, "--machine"),
                        &evidence.machine) &&
           store_load_profile(project->store, &project->program, &evidence.profile) &&
           (size ? advise_scratchpad(&evidence, size, as_json, &out)
                 : advise_polluters(project, &evidence, arguments, as_json, &out)) &&
           write_result(arguments, &out);
}
