typedef struct handle *handle;
handle item_open(void);
void item_close(handle h);

int main(void)
{
    item_close(item_open());
    return 0;
}
