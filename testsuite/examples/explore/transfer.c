#include <pthread.h>

struct account {
    pthread_mutex_t lock;
    int balance;
} accounts[2] = {{PTHREAD_MUTEX_INITIALIZER, 10}, {PTHREAD_MUTEX_INITIALIZER, 10}};

void transfer(struct account *from, struct account *to)
{
    struct account *first = from, *second = to;
#ifdef FIXED
    if (first > second)
        first = to, second = from;
#endif
    pthread_mutex_lock(&first->lock);
    pthread_mutex_lock(&second->lock);
    from->balance--;
    to->balance++;
    pthread_mutex_unlock(&second->lock);
    pthread_mutex_unlock(&first->lock);
}

void *pay_back(void *unused)
{
    transfer(&accounts[1], &accounts[0]);
    return unused;
}

int main(void)
{
    pthread_t other;
    pthread_create(&other, NULL, pay_back, NULL);
    transfer(&accounts[0], &accounts[1]);
    pthread_join(other, NULL);
}
