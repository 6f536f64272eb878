/* The drawings of the HTML report. Their colours come from its style sheet. */
#ifndef REPORT_PICTURES_H
#define REPORT_PICTURES_H

#include "report/report.h"

/* The string as HTML text, or as the value of a quoted attribute. */
const char *html_text(struct arena *arena, const char *string);

/* A row for each cache line, as the plan leaves the struct or, if that is NULL, as declared. */
void draw_byte_map(struct text *out, const struct report *report, const struct finding *finding,
                   const struct plan *plan);

/* Draws nothing if no two fields were used together. */
void draw_affinities(struct text *out, const struct report *report, const struct finding *finding);

#endif
