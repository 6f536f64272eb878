#include <stdio.h>
#include <stdlib.h>

struct job {
    int id;
    long queued_at, done_at;
};

static int compare(const void *a, const void *b)
{
    return *(const int *)a - *(const int *)b;
}

int main(void)
{
    int ids[] = {3, 1, 2};
    qsort(ids, 3, sizeof *ids, compare);
    qsort(ids, 3, sizeof *ids, compare);
    printf("%d\n", ids[0]);
    struct job *job = calloc(1, sizeof *job);
    return job->done_at += job->id, free(job), 0;
}
