/* flags: -fplugin-arg-c2m-strict -fplugin-arg-c2m-dialect=paper */
int puts();
int grid[2][3] = {{1, 2, 3}, {4, 5, 6}};

int search(int wanted)
{
    int i, j = 0;
    for (i = 0; i < 2; i++) {
        do {
            if (grid[i][j] == wanted && j != 1)
                return i;
            j++;
        } while (j != 3);
        if (wanted == 0)
            break;
        j = 0;
    }
    puts("absent");
    return search(0);
}
