/* Writes a struct's fields out in another order. */
#ifndef REWRITE_FIELDS_H
#define REWRITE_FIELDS_H

#include "rewrite/editor.h"

/* Directives and inactive fields all stay in the hot part. */
enum part { PART_WHOLE, PART_HOT, PART_COLD };

/* The text for the inside of the struct's braces, with just these fields in this order. Refuses
 * if that parts what cannot be parted. */
const char *fields_text(struct editor *editor, uint32_t record, const struct body *body,
                        const uint32_t *order, uint32_t count, enum part part);

/* NULL if the body is written on one line. */
const char *fields_indent(struct editor *editor, uint32_t record, const struct body *body);

/* Without white space at its end. */
int trimmed_length(const char *text);

/* A struct with these fields, in the style of the record's own definition. */
const char *part_definition(struct editor *editor, uint32_t record, const struct body *body,
                            const char *tag, const char *fields);

#endif
