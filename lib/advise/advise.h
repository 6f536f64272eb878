/* The advisor: ranks structs by cost and proposes changes to them. See docs/advice.md. */
#ifndef ADVISE_ADVISE_H
#define ADVISE_ADVISE_H

#include "model/finding.h"
#include "model/program.h"

/* What advice is drawn from. */
struct evidence {
    const struct program *program;
    struct profile profile;         /* with no runs, advice is estimated from the sources */
    const struct verdict *verdicts; /* by record */
    struct machine machine;
};

/* Findings for the project's structs and for any other that the runs touched, or for `record`
 * alone unless that is NONE. Advice uses only the set of `changes`, and respects every blocker
 * and pin. The result lives in the program's arena. */
struct findings advise(const struct evidence *evidence, unsigned changes, uint32_t record);

/* One finding, whose advice is the given plan with its score, be it good, bad or unsafe.
 * Without a run, only its order can be scored. */
struct findings advise_score(const struct evidence *evidence, struct plan plan);

#endif
