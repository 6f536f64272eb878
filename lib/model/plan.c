#include "model/plan.h"

const char *change_name(enum change change)
{
    static const char *const names[CHANGE_COUNT] = {"reorder", "split", "pool", "near", "groups"};
    return names[change];
}

const char *strategy_name(enum strategy strategy)
{
    static const char *const names[STRATEGY_COUNT] = {"new-block", "closest", "first-fit"};
    return names[strategy];
}
