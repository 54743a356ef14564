/* The locks of the C++ library, in a program that knows nothing of htmsim. */
#include <array>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <shared_mutex>
#include <thread>

static constexpr int THREADS = 4, ROUNDS = 20;

static std::mutex left, right, turn_mutex;
static std::recursive_timed_mutex recursive;
static std::shared_mutex shared;
static std::condition_variable turn_changed;
static long both, nested, first, second, torn, turn;

static void work(int number)
{
    using namespace std::chrono_literals;
    for (int round = 0; round < ROUNDS; round++) {
        {
            std::scoped_lock lock(number % 2 ? left : right, number % 2 ? right : left);
            both++;
        }
        {
            std::lock_guard outer(recursive);
            std::unique_lock inner(recursive, 1s);
            nested += inner.owns_lock();
        }
        {
            std::unique_lock lock(shared);
            first++;
            second++;
        }
        {
            std::shared_lock lock(shared);
            if (first != second)
                torn++;
        }
        std::unique_lock lock(turn_mutex);
        auto is_mine = [number] { return turn % THREADS == number; };
        if (round % 2)
            turn_changed.wait(lock, is_mine);
        else
            turn_changed.wait_for(lock, 1min, is_mine);
        turn++;
        turn_changed.notify_all();
    }
}

int main()
{
    std::array<std::thread, THREADS> threads;
    for (int i = 0; i < THREADS; i++)
        threads[i] = std::thread(work, i);
    for (std::thread &thread : threads)
        thread.join();
    std::printf("%ld %ld %ld %ld %ld\n", both, nested, second, torn, turn);
}
