extern int totals[3];

int first_counter(void)
{
    return totals[0];
}
