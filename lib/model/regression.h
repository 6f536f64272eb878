/* What `check` finds. */
#ifndef MODEL_REGRESSION_H
#define MODEL_REGRESSION_H

#include "base/diag.h"
#include "base/text.h"

enum rule { RULE_LINES, RULE_GROWTH, RULE_SHARING, RULE_TURNED_HOT, RULE_STALE, RULE_COUNT };

/* All but RULE_STALE fail the check. */
struct regression {
    enum rule rule;
    struct place place;
    uint32_t record; /* unused if the struct is gone */
    const char *name;
    const char *field; /* that is to blame, or "" */
    const char *message;
    double before, after; /* lines, bytes, or the share of objects, as the rule has it */
    strings order;        /* that would cure it, if one does */
    const char *fix;      /* a command, or else "" */
    const char *remark;   /* why there is no such command, or "" */
};

typedef VEC(struct regression) regressions;

#endif
