#include "model/plan.h"

const char *change_name(enum change change)
{
    static const char *const names[CHANGE_COUNT] = {"reorder", "split", "pool", "near"};
    return names[change];
}
