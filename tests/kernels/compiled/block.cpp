// The CUDA kernels as a program: each thread of a block is a fiber, which waits at each barrier for the others.
//
//   block                         lists each kernel with the types of its parameters
//   block KERNEL BLOCKS THREADS SHARED_BYTES
//
// A launch reads each argument from standard input as a length and its bytes, and then the arrays that its jobs
// point to. It writes back those, and the arguments that the kernel may change.
#include <math.h>

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <type_traits>
#include <utility>
#include <vector>

#include "fibers.h"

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

Index blockIdx;
char* dynamic_shared;
fibers::Barrier block_barrier;
std::vector<fibers::Barrier> warp_barriers;
long barriers_passed[fibers::THREADS];

#define HOST_BLOCK
#define WATCHDOG
#define __shared__ static

void __syncthreads() {
    ++barriers_passed[threadIdx.x];
    block_barrier.arrive_and_wait();
}

int __syncthreads_or(int vote) {
    static bool votes[2][WARPS * WARP_THREADS];  // in turn, as a thread may be a barrier ahead of another
    bool* const cast = votes[barriers_passed[threadIdx.x] % 2];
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
    fibers::Barrier& warp = warp_barriers[threadIdx.x / WARP_THREADS];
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

std::vector<Buffer> read_buffers() {
    std::vector<Buffer> buffers;
    for (long long size; fread(&size, sizeof size, 1, stdin) == 1;) {
        const Buffer& buffer = buffers.emplace_back(size);
        if (fread(buffer.data, 1, size, stdin) != buffer.size) fail("an argument is cut short");
    }
    return buffers;
}

// The jobs are the first argument. An address in them is a buffer's number, in the bits from this one on.
constexpr int ADDRESS_BIT = 40;

void relocate(const std::vector<Buffer>& buffers) {
    long long* const words = reinterpret_cast<long long*>(buffers[0].data);
    for (size_t n = 0; n < buffers[0].size / sizeof *words; ++n)
        if (const long long number = words[n] >> ADDRESS_BIT) words[n] = reinterpret_cast<long long>(buffers.at(number).data);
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
    block_barrier = {0, threads};
    fibers::run(threads, [&] {
#ifdef __SSE2__
        __builtin_ia32_ldmxcsr(__builtin_ia32_stmxcsr() | 0x8040);  // as -ftz=true
#endif
        try {
            body();
        } catch (BlockLeft) {
        }
    });
}

template <class... T, size_t... N>
void launch(void (*kernel)(T...), std::index_sequence<N...>, unsigned blocks, unsigned threads, size_t shared_bytes) {
    const bool outputs[] = {is_output<T>...}, workspaces[] = {std::is_same_v<T, char*>...};
    const std::vector<Buffer> buffers = read_buffers();
    if (buffers.size() < sizeof...(T)) fail("too few arguments");
    relocate(buffers);
    for (size_t n = 0; n < sizeof...(T); ++n)
        if (workspaces[n]) free_workspace = {buffers[n].data, buffers[n].data + buffers[n].size};
    dynamic_shared = Buffer(shared_bytes).data;
    shared_pool = {dynamic_shared, dynamic_shared + shared_bytes};
    for (unsigned first = 0; first < threads; first += WARP_THREADS) warp_barriers.push_back({first, WARP_THREADS});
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
        if (n >= sizeof...(T) || outputs[n]) fwrite(buffers[n].data, 1, buffers[n].size, stdout);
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

#define OFFER(name) offer(#name, name, count, words), offer(#name "_workspace", name##_workspace, count, words)

int main(int count, char** words) {
    OFFER(buckling), OFFER(movements), OFFER(path);
    OFFER(cell_buckling), OFFER(cell_path);
}
