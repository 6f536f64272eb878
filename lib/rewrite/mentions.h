/* Edits to single tokens that may be written in a macro's definition. If every use of the macro
 * needs the edit, the definition gets it; otherwise those that do get a copy of the macro. */
#ifndef REWRITE_MENTIONS_H
#define REWRITE_MENTIONS_H

#include "model/life.h"
#include "rewrite/editor.h"

/* One site or call that wants its token replaced. */
struct wish {
    struct mention at;
    const char *text;
    uint32_t record;
};

typedef VEC(struct wish) wishes;

void grant_wishes(struct editor *editor, const wishes *all);

/* Refuses if a macro between the place and the token has another definition, which a build with
 * other flags would use unchanged. */
void require_one_definition(struct editor *editor, uint32_t record, struct mention at);

#endif
