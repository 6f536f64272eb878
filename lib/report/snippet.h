/* What to tell a programmer about pointer chasing, and the code to paste. */
#ifndef REPORT_SNIPPET_H
#define REPORT_SNIPPET_H

#include "report/report.h"

/* Both are for a finding whose chase has links. */
const char *chase_words(struct arena *arena, const struct report *report,
                        const struct finding *finding);
strings chase_snippet(struct arena *arena, const struct report *report,
                      const struct finding *finding);

#endif
