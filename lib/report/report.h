/* Prints findings. docs/advice.md describes the formats. */
#ifndef REPORT_REPORT_H
#define REPORT_REPORT_H

#include "base/text.h"
#include "model/finding.h"
#include "model/program.h"

struct report {
    struct program *program; /* not const, as its source files are read on demand */
    const struct profile *profile;
    const struct verdict *verdicts; /* by record */
    const struct machine *machine;
    struct findings findings;
    struct text patch;   /* of the advice; only the HTML report shows it */
    bool is_focused;     /* the user asked about one struct, so nothing of it is left out */
    const char *options; /* for the commands that it suggests: "", or quoted with a blank first */
};

void report_text(struct text *out, const struct report *report);
void report_json(struct text *out, const struct report *report);
void report_html(struct text *out, const struct report *report);
void report_dot(struct text *out, const struct report *report);

#endif
