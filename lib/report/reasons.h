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

#endif
