#include <stdio.h>

#ifdef TRACING
#define TRACE(p) fwrite(p, sizeof *(p), 1, stdout)
#else
#define TRACE(p) ((void)0)
#endif
