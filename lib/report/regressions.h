/* Prints what `check` found. docs/check.md describes the formats. */
#ifndef REPORT_REGRESSIONS_H
#define REPORT_REGRESSIONS_H

#include "model/regression.h"

struct check_report {
    const char *root;
    struct place baseline; /* stands for findings that have no place in the sources */
    size_t struct_count;
    regressions found;
};

void regressions_text(struct text *out, const struct check_report *report);
void regressions_json(struct text *out, const struct check_report *report);
void regressions_sarif(struct text *out, const struct check_report *report);
void regressions_github(struct text *out, const struct check_report *report);

#endif
