/* A struct's layout as a table, with heat, holes and cache-line boundaries. */
#ifndef REPORT_DRAWING_H
#define REPORT_DRAWING_H

#include "report/report.h"

/* As the plan leaves it, or as declared if that is NULL. Of a split, the hot part is drawn.
 * Unless the report is focused, runs of cool fields take one row. */
void draw_layout(struct text *out, const struct report *report, const struct finding *finding,
                 const struct plan *plan);

#endif
