#include <stdio.h>
#include <stdlib.h>

struct worker {
    _Alignas(64) long done;
    char name[100];
    long started;
};

int main(void)
{
    struct worker *w[3];

    for (int i = 0; i < 3; i++) {
        w[i] = aligned_alloc(_Alignof(struct worker), sizeof(struct worker));
        *w[i] = (struct worker){.done = i, .name = "io"};
    }
    for (int i = 0; i < 3; i++) {
        printf("%ld %s %ld\n", w[i]->done, w[i]->name, w[i]->started);
        free(w[i]);
    }
    return 0;
}
