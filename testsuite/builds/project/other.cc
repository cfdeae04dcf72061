extern "C" int left(int);
extern "C" int seven;

int main()
{
    return left(seven);
}
