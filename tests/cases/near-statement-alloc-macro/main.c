#include <stdio.h>
#include <stdlib.h>

#define ALLOC(p)                             \
    do {                                     \
        if (!((p) = calloc(1, sizeof *(p)))) \
            exit(2);                         \
    } while (0)
#define RELEASE(p)  \
    do {            \
        free(p);    \
        (p) = NULL; \
    } while (0)

struct job {
    struct job *next;
    int id;
    long owner;
    long queued;
};

struct queue {
    struct job *first;
};

int main(void)
{
    struct queue *q;
    struct job *j;

    ALLOC(q);
    for (int i = 0; i < 3; i++) {
        ALLOC(j);
        j->id = i;
        j->owner += i;
        j->next = q->first;
        q->first = j;
    }
    while ((j = q->first)) {
        printf("%d %ld %ld\n", j->id, j->owner, j->queued);
        q->first = j->next;
        RELEASE(j);
    }
    RELEASE(q);
    return 0;
}
