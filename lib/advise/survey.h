/* What the sources tell of a linked struct: its links, and what else points at its nodes. */
#ifndef ADVISE_SURVEY_H
#define ADVISE_SURVEY_H

#include "model/finding.h"
#include "model/verdict.h"

enum { MOST_LINKS = 64 };

struct surveyor {
    const struct program *program;
    struct arena *arena;
    uint32_t record;
    bool has_other_pointers; /* that the library could not update */
};

/* Adds the designators of the links in a field of that type and name. */
void survey_links(struct surveyor *s, uint32_t type, const char *path, strings *links);
/* Whether a node is just its struct, and nothing in it points at a node but its links. */
bool survey_is_self_contained(const struct surveyor *s, const struct verdict *verdict);
/* Fills in the root and the holders. */
void survey_holders(const struct surveyor *s, const struct verdict *verdict, struct chase *chase);
/* A link may lead to a static or embedded node, which must not move; the library can spare one. */
bool survey_sentinel(const struct surveyor *s, struct chase *chase);

#endif
