// The baseline for a start: a program that does nothing.
int main(void)
{
    return 0;
}
