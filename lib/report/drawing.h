/* A struct's layout as a table, with heat, holes and cache-line boundaries. */
#ifndef REPORT_DRAWING_H
#define REPORT_DRAWING_H

#include "report/report.h"

/* NULL is the declared order. Unless the report is focused, runs of cool fields take one row. */
void draw_layout(struct text *out, const struct report *report, const struct finding *finding,
                 const uint32_t *order);

#endif
