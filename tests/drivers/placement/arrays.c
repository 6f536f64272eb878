/* The particles workload, written by hand with an array for each field. */
#include <stdio.h>
#include <stdlib.h>

struct particles {
    char (*name)[40];
    float *x, *y, *z, *vx, *vy, *vz;
    double *mass;
    long *born_at;
};

static void step(struct particles all, size_t count, float dt)
{
    for (size_t i = 0; i < count; i++) {
        all.x[i] += all.vx[i] * dt;
        all.y[i] += all.vy[i] * dt;
        all.z[i] += all.vz[i] * dt;
    }
}

#define COLUMN(field) .field = calloc(count, sizeof *all.field)

int main(int argc, char **argv)
{
    size_t count = (size_t)1 << (argc > 1 ? atoi(argv[1]) : 19);
    struct particles all = {COLUMN(name), COLUMN(x),  COLUMN(y),    COLUMN(z),      COLUMN(vx),
                            COLUMN(vy),   COLUMN(vz), COLUMN(mass), COLUMN(born_at)};
    for (size_t i = 0; i < count; i++) {
        all.name[i][0] = (char)('a' + i % 26);
        all.mass[i] = 1 + i % 7;
        all.born_at[i] = (long)i;
        all.vx[i] = (float)(i % 5);
        all.vy[i] = (float)(i % 3);
        all.vz[i] = 1;
    }
    for (int t = 0; t < 120; t++)
        step(all, count, 0.25f);

    double moment = 0;
    for (size_t i = 0; i < count; i++)
        moment += all.mass[i] * (all.x[i] + all.y[i] + all.z[i]) + all.name[i][0] + all.born_at[i];
    printf("%.1f\n", moment);
    return 0;
}
