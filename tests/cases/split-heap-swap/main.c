#include <stdio.h>
#include <stdlib.h>

struct req {
    struct req *next;
    int id;
    long start;
    long bytes;
};

int main(void)
{
    struct req *heap = malloc(8 * sizeof *heap);

    for (int n = 0; n < 8; n++) {
        heap[n].id = n * 5 % 8;
        heap[n].bytes = n;
        for (int i = n; i && heap[i].id > heap[(i - 1) / 2].id; i = (i - 1) / 2) {
            struct req t = heap[i];
            heap[i] = heap[(i - 1) / 2];
            heap[(i - 1) / 2] = t;
        }
    }
    for (int i = 0; i < 8; i++)
        printf("%d %ld\n", heap[i].id, heap[i].bytes);
    free(heap);
    return 0;
}
