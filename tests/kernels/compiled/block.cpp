// The CUDA kernels as a program: each thread of a block is a real thread, and each barrier a real barrier.
//
//   block                         lists each kernel with the types of its parameters
//   block KERNEL BLOCKS THREADS SHARED_BYTES
//
// A launch reads each argument from standard input as a length and its bytes, and writes back the arrays that
// the kernel may change.
#include <math.h>

#include <algorithm>
#include <barrier>
#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <deque>
#include <mutex>
#include <thread>
#include <type_traits>
#include <utility>
#include <vector>

#ifdef WATCH_ARENAS
#include <sanitizer/asan_interface.h>
#define FORBID(start, bytes) ASAN_POISON_MEMORY_REGION(start, bytes)
#define ALLOW(start, bytes) ASAN_UNPOISON_MEMORY_REGION(start, bytes)
#else
#define FORBID(start, bytes)
#define ALLOW(start, bytes)
#endif

[[noreturn]] void fail(const char* message) {
    fprintf(stderr, "%s\n", message);
    _Exit(1);
}

struct Span {
    char *start, *end;

    bool holds(const char* array, size_t bytes) const { return start <= array && array + bytes <= end; }
};

// Blocks run from the last to the first, so each must keep below what the one before it took.
Span shared_pool, free_workspace;
char* lowest_taken;

#if defined(__SANITIZE_THREAD__) || defined(__SANITIZE_ADDRESS__)
using Barrier = std::barrier<>;  // a sanitizer makes locks slow
#else
// The standard one yields as it waits, which beside a busy process costs a time slice at every barrier.
class Barrier {
    std::mutex mutex;
    std::condition_variable opened;
    long expected, arrived = 0, round = 0;

    void open_if_full() {
        if (arrived < expected) return;
        arrived = 0, ++round;
        opened.notify_all();
    }

  public:
    explicit Barrier(long threads) : expected(threads) {}

    void arrive_and_wait() {
        std::unique_lock lock(mutex);
        const long own = round;
        ++arrived, open_if_full();
        opened.wait(lock, [&] { return round != own; });
    }

    void arrive_and_drop() {
        std::lock_guard lock(mutex);
        --expected, open_if_full();
    }
};
#endif

struct Index {
    unsigned x;
};

thread_local Index threadIdx;
thread_local long barriers_passed;
Index blockIdx;
char* dynamic_shared;
Barrier* block_barrier;
std::deque<Barrier> warp_barriers;

#define HOST_BLOCK
#define WATCHDOG
#define __shared__ static

void __syncthreads() {
    ++barriers_passed;
    block_barrier->arrive_and_wait();
}

int __syncthreads_or(int vote) {
    static bool votes[2][WARPS * WARP_THREADS];  // in turn, as a thread may be a barrier ahead of another
    bool* const cast = votes[barriers_passed % 2];
    cast[threadIdx.x] = vote;
    __syncthreads();
    return memchr(cast, true, sizeof votes[0]) != nullptr;
}

// Blocks run one after the other, and one thread of each calls this.
unsigned long long atomicCAS(unsigned long long* word, unsigned long long expected, unsigned long long value) {
    return std::exchange(*word, *word == expected ? value : *word);
}

struct BlockLeft {};

namespace team {
long long nanoseconds() { return std::chrono::nanoseconds(std::chrono::steady_clock::now().time_since_epoch()).count(); }
void leave_block() { throw BlockLeft(); }
}  // namespace team

float __shfl_xor_sync(unsigned, float value, int distance) {
    static float offered[WARPS * WARP_THREADS];
    Barrier& warp = warp_barriers[threadIdx.x / WARP_THREADS];
    offered[threadIdx.x] = value;
    warp.arrive_and_wait();
    value = offered[threadIdx.x ^ distance];
    warp.arrive_and_wait();
    return value;
}

#define rsqrtf(x) (1 / sqrtf(x))

void take_array(char* start, size_t bytes) {
    if (free_workspace.holds(start, bytes)) {
        if (threadIdx.x == 0) lowest_taken = std::min(lowest_taken, start);
    } else if (!shared_pool.holds(start, bytes)) {
        fail("an array lies outside the block's own memory");
    }
    ALLOW(start, bytes);
}

#define ARENA_GAP 64
#define ARENA_TAKEN take_array

#include "cell_kernels.cu"
#include "kernels.cu"

struct Buffer {
    char* data;
    size_t size;

    // Aligned as device memory is, and not a byte longer than asked.
    explicit Buffer(size_t size) : data(static_cast<char*>(operator new(size, std::align_val_t(256)))), size(size) {}
};

Buffer read_buffer() {
    long long size;
    if (fread(&size, sizeof size, 1, stdin) != 1) fail("too few arguments");
    const Buffer buffer(size);
    if (fread(buffer.data, 1, size, stdin) != buffer.size) fail("an argument is cut short");
    return buffer;
}

template <class T> T argument(const Buffer& buffer) {
    if constexpr (std::is_pointer_v<T>) return reinterpret_cast<T>(buffer.data);
    else return *reinterpret_cast<T*>(buffer.data);
}

template <class T> constexpr bool is_output = std::is_pointer_v<T> && !std::is_const_v<std::remove_pointer_t<T>>;

// As passing:kind:size:alignment, with NumPy's letters for the kind.
template <class T> void print_parameter() {
    using Item = std::remove_cv_t<std::remove_pointer_t<T>>;
    const char kind = std::is_floating_point_v<Item> ? 'f' : std::is_class_v<Item> || sizeof(Item) == 1 ? 'V' : 'i';
    printf(" %s:%c:%zu:%zu", is_output<T> ? "out" : std::is_pointer_v<T> ? "in" : "value", kind, sizeof(Item), alignof(Item));
}

template <class F> void run_block(unsigned threads, F body) {
    Barrier barrier(threads);
    block_barrier = &barrier;
    std::vector<long> passed(threads);
    std::vector<std::thread> block;
    for (unsigned thread = 0; thread < threads; ++thread)
        block.emplace_back([&, thread] {
#ifdef __SSE2__
            __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040);  // as -ftz=true
#endif
            threadIdx.x = thread;
            try {
                body();
            } catch (BlockLeft) {
            }
            passed[thread] = barriers_passed;
            barrier.arrive_and_drop();  // so that threads that part ways are reported and do not hang
        });
    for (std::thread& thread : block) thread.join();
    for (long count : passed)
        if (count != passed[0]) fail("the threads of a block passed different numbers of barriers");
}

template <class... T, size_t... N>
void launch(void (*kernel)(T...), std::index_sequence<N...>, unsigned blocks, unsigned threads, size_t shared_bytes) {
    const bool outputs[] = {is_output<T>...}, workspaces[] = {std::is_same_v<T, char*>...};
    std::vector<Buffer> buffers;
    for (bool workspace : workspaces) {
        const Buffer& buffer = buffers.emplace_back(read_buffer());
        if (workspace) free_workspace = {buffer.data, buffer.data + buffer.size};
    }
    dynamic_shared = Buffer(shared_bytes).data;
    shared_pool = {dynamic_shared, dynamic_shared + shared_bytes};
    for (int warp = 0; warp < WARPS; ++warp) warp_barriers.emplace_back(WARP_THREADS);
    FORBID(free_workspace.start, free_workspace.end - free_workspace.start);
    for (blockIdx.x = blocks; blockIdx.x--; free_workspace.end = lowest_taken) {
        ALLOW(dynamic_shared, shared_bytes);
        memset(dynamic_shared, 0xff, shared_bytes);  // NaNs
        FORBID(dynamic_shared, shared_bytes);
        lowest_taken = free_workspace.end;
        run_block(threads, [&] { kernel(argument<T>(buffers[N])...); });
    }
    for (size_t n = 0; n < buffers.size(); ++n) {
        ALLOW(buffers[n].data, buffers[n].size);
        if (outputs[n]) fwrite(buffers[n].data, 1, buffers[n].size, stdout);
    }
}

template <class... T> void offer(const char* name, void (*kernel)(T...), int count, char** words) {
    if (count == 1) {
        printf("%s", name);
        (print_parameter<T>(), ...);
        printf("\n");
    } else if (count == 5 && !strcmp(name, words[1])) {
        launch(kernel, std::index_sequence_for<T...>(), atoi(words[2]), atoi(words[3]), atoi(words[4]));
    }
}

int main(int count, char** words) {
    offer("buckling_workspace", buckling_workspace, count, words);
    offer("path_workspace", path_workspace, count, words);
    offer("buckling", buckling, count, words);
    offer("path", path, count, words);
    offer("cell_buckling_workspace", cell_buckling_workspace, count, words);
    offer("cell_path_workspace", cell_path_workspace, count, words);
    offer("cell_buckling", cell_buckling, count, words);
    offer("cell_path", cell_path, count, words);
}
