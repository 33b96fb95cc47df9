// A block's threads as fibers, each of which runs until it must wait at a barrier. Threads of the system would spend
// their time in its scheduler. ThreadSanitizer is told that nothing but the barriers orders them.
#pragma once
#include <ucontext.h>

#include <functional>
#include <vector>

#ifndef __has_feature
#define __has_feature(name) 0
#endif

#if defined(__SANITIZE_THREAD__) || __has_feature(thread_sanitizer)
#include <sanitizer/tsan_interface.h>
#define FOR_TSAN(statement) statement
#else
#define FOR_TSAN(statement)
#endif

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
#include <sanitizer/common_interface_defs.h>
#define FOR_ASAN(statement) statement
#else
#define FOR_ASAN(statement)
#endif

// The fibers' own bookkeeping is shared without barriers.
#define UNWATCHED __attribute__((no_sanitize("thread", "address")))

[[noreturn]] void fail(const char* message);

struct Index {
    unsigned x;
};

Index threadIdx;

namespace fibers {
constexpr unsigned THREADS = WARPS * WARP_THREADS, HOST = THREADS;
constexpr size_t STACK_BYTES = 1 << 20;

struct Fiber {
    ucontext_t context;
    const void* stack;
    size_t stack_bytes;
    void* watcher;
    bool ready;
};

Fiber all[THREADS + 1];
std::function<void()> body;
unsigned ended;

UNWATCHED void switch_to(unsigned next) {
    Fiber &from = all[threadIdx.x], &to = all[next];
    threadIdx.x = next;
    FOR_ASAN(void* kept; __sanitizer_start_switch_fiber(&kept, to.stack, to.stack_bytes));
    FOR_TSAN(__tsan_switch_to_fiber(to.watcher, __tsan_switch_to_fiber_no_sync));
    swapcontext(&from.context, &to.context);
    FOR_ASAN(__sanitizer_finish_switch_fiber(kept, nullptr, nullptr));
}

// Back to the host once no thread can go on.
UNWATCHED void wait() {
    all[threadIdx.x].ready = false;
    for (unsigned later = 1; later < THREADS; ++later)
        if (const unsigned next = (threadIdx.x + later) % THREADS; all[next].ready) return switch_to(next);
    switch_to(HOST);
}

UNWATCHED void start() {
    FOR_ASAN(const bool first = threadIdx.x == 0);
    FOR_ASAN(__sanitizer_finish_switch_fiber(nullptr, first ? &all[HOST].stack : nullptr, first ? &all[HOST].stack_bytes : nullptr));
    FOR_TSAN(__tsan_acquire(&body));
    body();
    FOR_TSAN(__tsan_release(&ended));
    ++ended;
    wait();
}

UNWATCHED void run(unsigned threads, std::function<void()> each) {
    alignas(64) static char stacks[THREADS][STACK_BYTES];
    body = each, ended = 0, threadIdx.x = HOST;
    FOR_TSAN(all[HOST].watcher = __tsan_get_current_fiber());
    for (unsigned n = 0; n < threads; ++n) {
        Fiber& fiber = all[n];
        getcontext(&fiber.context);
        fiber.stack = fiber.context.uc_stack.ss_sp = stacks[n];
        fiber.stack_bytes = fiber.context.uc_stack.ss_size = STACK_BYTES;
        makecontext(&fiber.context, start, 0);
        fiber.context.uc_stack = {};  // or AddressSanitizer would forget the whole stack at every switch
        fiber.ready = true;
        FOR_TSAN(fiber.watcher = __tsan_create_fiber(0));
    }
    FOR_TSAN(__tsan_release(&body));
    switch_to(0);
    FOR_TSAN(__tsan_acquire(&ended));
    FOR_TSAN(for (unsigned n = 0; n < threads; ++n) __tsan_destroy_fiber(all[n].watcher));
    if (ended < threads) fail("the threads of a block passed different numbers of barriers");
}

// For `count` threads from `first`.
struct Barrier {
    unsigned first, count, arrived = 0, round = 0;
    char tokens[2];  // in turn, as a thread may arrive again before another has left

    UNWATCHED void arrive_and_wait() {
        [[maybe_unused]] char* const token = tokens + round % 2;
        FOR_TSAN(__tsan_release(token));
        if (++arrived < count) {
            wait();
        } else {
            arrived = 0, ++round;
            for (unsigned n = first; n < first + count; ++n) all[n].ready = true;
        }
        FOR_TSAN(__tsan_acquire(token));
    }
};
}  // namespace fibers
