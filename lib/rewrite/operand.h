/* Finds the operand of `.` or `->` in the text. For the files of this folder. */
#ifndef REWRITE_OPERAND_H
#define REWRITE_OPERAND_H

#include "base/lexer.h"

/* The first token of the postfix expression that ends just before `sign`, or NULL. Types are not
 * known, so the caller must have the compiler check the result. */
const struct token *operand_start(const struct token *first, const struct token *sign);

#endif
