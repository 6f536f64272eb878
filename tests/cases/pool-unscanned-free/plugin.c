#include <stdlib.h>

void dispose(void *p)
{
    free(p);
}
