/* Findings in sentences, for the reports that people read. */
#ifndef REPORT_REASONS_H
#define REPORT_REASONS_H

#include "report/report.h"

/* Why the advice helps: a paragraph for each of its changes. */
strings advice_reasons(struct arena *arena, const struct record *record,
                       const struct finding *finding, const struct advice *advice);

/* Paragraphs on the struct's false sharing, and on what no order can do about it; none if there is
 * none. */
strings sharing_reasons(struct arena *arena, const struct report *report,
                        const struct finding *finding);

/* Lines that say where the figures come from. */
const char *basis_words(struct arena *arena, const struct report *report);

/* Why there is no advice; and that or the advice, in a line. */
const char *outlook_words(const struct finding *finding);
const char *brief_words(struct arena *arena, const struct report *report,
                        const struct finding *finding);

bool has_false_sharing(const struct finding *finding);

#endif
