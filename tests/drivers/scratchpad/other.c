struct big {
    long values[40];
};

long total_of(struct big big)
{
    long sum = 0;
    for (int i = 0; i < 40; i++)
        sum += big.values[i];
    return sum;
}

struct big made(long seed)
{
    struct big big;
    for (int i = 0; i < 40; i++)
        big.values[i] = seed * i;
    return big;
}

long apply(long (*function)(const char *), const char *text)
{
    return function(text) + text[0];
}
