#include <stdio.h>
#include <stdlib.h>

#define NAME(x) ((x)->name)

struct file {
    int fd;
    const char *name;
    long opens;
};

struct dir {
    const char *name;
};

int main(void)
{
    struct file *f = malloc(sizeof *f);
    struct dir d = {"etc"};

    NAME(f) = "hosts";
    printf("%s/%s\n", NAME(&d), NAME(f));
    free(f);
    return 0;
}
