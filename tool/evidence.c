#include "evidence.h"

#include "store/profile.h"

bool evidence_load(struct evidence *evidence, struct project *project,
                   const struct arguments *arguments)
{
    *evidence = (struct evidence){.program = &project->program};
    if (!machine_load(arguments->arena, option_value(arguments, "--machine"), &evidence->machine) ||
        !store_load_profile(project->store, &project->program, &evidence->profile))
        return false;
    evidence->verdicts = project_verdicts(project);
    return true;
}

void warn_of_old_runs(const struct evidence *evidence)
{
    if (evidence->profile.changed_struct)
        warn("the layout of '%s' has changed since the last run, so it cannot be judged; rebuild "
             "with 'cachefit cc' and record again",
             evidence->profile.changed_struct);
}
