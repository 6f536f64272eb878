/* Finds the operand of `.` or `->` in the text. For the files of this folder. */
#ifndef REWRITE_OPERAND_H
#define REWRITE_OPERAND_H

#include "model/macros.h"

/* The first token of the postfix expression that ends just before `sign`, or NULL. Types are not
 * known, so the caller must have the compiler check the result. */
const struct token *operand_start(const struct token *first, const struct token *sign);

/* Whether the token is a parameter of the macro, and some use gives it an argument such as `1 + a`,
 * of which `->` would take only the end. If so, `*place` is that use. */
bool has_loose_argument(struct program *program, const struct macro *macro, struct token token,
                        struct place *place);

#endif
