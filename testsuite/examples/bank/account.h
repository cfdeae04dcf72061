/* Acquire an account before you change it, and release it afterwards. */
struct account {
    int balance;
    int users;
};

struct account *acquire(unsigned number);
void release(struct account *account);
void change(struct account *account, int amount);
