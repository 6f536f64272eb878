/* What tune kept and dropped, for people and for programs. */
#ifndef TOOL_TUNE_SUMMARY_H
#define TOOL_TUNE_SUMMARY_H

#include "tune/tune.h"

void summary_text(struct text *out, const struct tune_request *request,
                  const struct tune_result *result);
/* Its keys are a promise: add to them, but never change one. */
void summary_json(struct text *out, const struct tune_request *request,
                  const struct tune_result *result);

#endif
