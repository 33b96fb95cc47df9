// The team that solves one panel: a thread block, or one CPU thread with vectors.
//
// All threads run the same scalar code on the same values. Memory is written only inside `each`, `grid`
// and `once`, which end in a barrier; code that has read it outside them calls `barrier` before it changes.
#pragma once
#include "pack.cuh"

namespace team {

template <int Count> struct Stretch {
    static constexpr int count = Count;
};

#ifdef THREAD_BLOCK

// WARP_THREADS and WARPS come from the build.
constexpr int THREADS = WARPS * WARP_THREADS;

#ifdef __CUDACC__
FUNCTION long long nanoseconds() {
    long long now;
    asm volatile("mov.u64 %0, %%globaltimer;" : "=l"(now));
    return now;
}
FUNCTION void leave_block() { asm volatile("exit;"); }
#endif

// Only this thread touches the timer. The kernels that measure a workspace have one thread, and so no timer.
constexpr int TIMEKEEPER = THREADS - 1;
struct Timer {
    long long deadline;
    unsigned barriers;
};
FUNCTION Timer& timer() {
    __shared__ Timer own;
    return own;
}

#ifdef WATCHDOG
// A display's driver resets a GPU whose launch takes too long, so a block gives up at its deadline.
FUNCTION void barrier() {
    const bool late = threadIdx.x == TIMEKEEPER && ++timer().barriers % 32 == 0 && nanoseconds() > timer().deadline;
    if (__syncthreads_or(late)) leave_block();
}
#else
FUNCTION void barrier() { __syncthreads(); }
#endif

template <class F> FUNCTION void each(int count, F body) {
    // A thread takes few items, and unrolling would only multiply the code and the time to compile it.
    ROLLED for (int item = threadIdx.x; item < count; item += THREADS) body(item);
    barrier();
}

// Each call of the body takes the lanes that a P holds. Neighbouring threads take neighbouring lanes, so that their
// memory accesses coalesce.
template <class P = Pack, class F> FUNCTION void grid(int rows, int lanes, F body) {
    const int across = lanes / width_of<P>;
    each(rows * across, [&](int item) LAMBDA { body(item / across, item % across * width_of<P>); });
}

// As `grid`, for rows in levels that each depend on those before them, or unless `rising` on those after.
template <class P = Pack, class F> FUNCTION void by_levels(const int* starts, int levels, bool rising, int lanes, F body) {
    for (int n = 0; n < levels; ++n) {
        const int level = rising ? n : levels - 1 - n, first = starts[level];
        grid<P>(starts[level + 1] - first, lanes, [&](int offset, int lane) LAMBDA { body(first + offset, lane); });
    }
}

// As `grid`, but body(stretch, first, lane) takes as many rows as one thread should.
template <class F> FUNCTION void in_groups(int rows, int lanes, F body) {
    grid(rows, lanes, [&](int row, int lane) LAMBDA { body(Stretch<1>{}, row, lane); });
}

// x -= shares[v][lane] * vectors[v], over `count` vectors of `size` floats in rows of `lanes`.
FUNCTION void subtract_combination(float* x, const float* vectors, const float* shares, int count, int size, int lanes) {
    each(size, [&](int at) LAMBDA {
        float sum = 0;
        for (int v = 0; v < count; ++v) sum += shares[v * lanes + at % lanes] * vectors[(long long)v * size + at];
        x[at] -= sum;
    });
}

// All at once, to keep the threads busy.
template <class F> FUNCTION void in_pieces(int count, int, F body) { body(0, count); }

// Over the block's threads, for each of the values.
template <int Count, class F> FUNCTION void reduce(float (&values)[Count], F combine) {
    __shared__ float of_warp[Count][WARPS];
    UNROLL for (int n = 0; n < Count; ++n) {
        for (int distance = WARP_THREADS / 2; distance; distance /= 2)
            values[n] = combine(values[n], __shfl_xor_sync(0xffffffffu, values[n], distance));
        if (threadIdx.x % WARP_THREADS == 0) of_warp[n][threadIdx.x / WARP_THREADS] = values[n];
    }
    barrier();
    UNROLL for (int n = 0; n < Count; ++n) {
        values[n] = of_warp[n][0];
        for (int warp = 1; warp < WARPS; ++warp) values[n] = combine(values[n], of_warp[n][warp]);
    }
    barrier();
}
template <int Count> FUNCTION void totals(const Pack (&parts)[Count], float (&sums)[Count]) {
    UNROLL for (int n = 0; n < Count; ++n) sums[n] = parts[n];
    reduce(sums, [](float a, float b) LAMBDA { return a + b; });
}
FUNCTION float largest(Pack part) {
    float value[] = {part};
    reduce(value, [](float a, float b) LAMBDA { return larger(a, b); });
    return value[0];
}

#else

FUNCTION void barrier() {}

template <class F> FUNCTION void each(int count, F body) {
    for (int item = 0; item < count; ++item) body(item);
}

template <class P = Pack, class F> FUNCTION void grid(int rows, int lanes, F body) {
    for (int row = 0; row < rows; ++row)
        for (int lane = 0; lane < lanes; lane += width_of<P>) body(row, lane);
}

template <class P = Pack, class F> FUNCTION void by_levels(const int* starts, int levels, bool rising, int lanes, F body) {
    const int first = starts[0], last = starts[levels] - 1;
    grid<P>(last + 1 - first, lanes, [&](int offset, int lane) LAMBDA { body(rising ? first + offset : last - offset, lane); });
}

template <class F> FUNCTION void in_groups(int rows, int lanes, F body) {
    int first = 0;
    const auto take = [&](auto stretch) LAMBDA {
        for (int lane = 0; lane < lanes; lane += WIDTH) body(stretch, first, lane);
        first += decltype(stretch)::count;
    };
    while (first + 8 <= rows) take(Stretch<8>{});
    if (rows & 4) take(Stretch<4>{});
    if (rows & 2) take(Stretch<2>{});
    if (rows & 1) take(Stretch<1>{});
}

// A group's shares stay in registers.
FUNCTION void subtract_combination(float* x, const float* vectors, const float* shares, int count, int size, int lanes) {
    in_groups(count, lanes, [&](auto group, int first, int lane) LAMBDA {
        constexpr int COUNT = decltype(group)::count;
        const float* const own = vectors + (long long)first * size;
        Pack share[COUNT];
        UNROLL for (int v = 0; v < COUNT; ++v) share[v] = load(shares + (first + v) * lanes + lane);
        for (int at = lane; at < size; at += lanes) {
            Pack left = load(x + at);
            UNROLL for (int v = 0; v < COUNT; ++v) left -= share[v] * load(own + v * size + at);
            store(x + at, left);
        }
    });
}

// body(first, count) for each piece, which stays in the cache from one loop of the body to the next.
template <class F> FUNCTION void in_pieces(int count, int piece, F body) {
    for (int first = 0; first < count; first += piece) body(first, smaller(piece, count - first));
}

template <int Count> FUNCTION void totals(const Pack (&parts)[Count], float (&sums)[Count]) {
    UNROLL for (int n = 0; n < Count; ++n) sums[n] = lane_sum(parts[n]);
}
FUNCTION float largest(Pack part) { return lane_max(part); }

#endif

FUNCTION float total(Pack part) {
    const Pack parts[] = {part};
    float sum[1];
    totals(parts, sum);
    return sum[0];
}

template <class F> FUNCTION void once(F body) {
    each(1, [&](int) LAMBDA { body(); });
}

// body(stretch, lanes), with as many packs of a row as one thread should take at once. Known sizes save address arithmetic.
template <class F> FUNCTION void with_stretch(int lanes, F body) {
#ifdef THREAD_BLOCK
    body(Stretch<1>{}, lanes);
#elif PACK_BYTES == 64
    if (lanes == 16) body(Stretch<1>{}, 16);
    else if (lanes == 32) body(Stretch<2>{}, 32);
    else if (lanes == 48) body(Stretch<3>{}, 48);
    else if (lanes % 64 == 0) body(Stretch<4>{}, lanes);
    else if (lanes % 32 == 0) body(Stretch<2>{}, lanes);
    else body(Stretch<1>{}, lanes);
#else
    if (lanes == 16) body(Stretch<2>{}, 16);
    else if (lanes == 32) body(Stretch<2>{}, 32);
    else body(Stretch<2>{}, lanes);
#endif
}

// Over a flat array, a pack at a time.
template <class F> FUNCTION void packs(int count, F body) {
    each(count / WIDTH, [&](int item) LAMBDA { body(item * WIDTH); });
}

template <class F> FUNCTION float sum(int count, F term) {
    Pack part{}, other{};
    packs(count, [&](int at) LAMBDA {
        part += term(at);
        exchange(part, other);  // two chains hide the adder's latency
    });
    return total(part + other);
}

FUNCTION void clear(float* values, int count) {
    packs(count, [&](int at) LAMBDA { store(values + at, Pack{}); });
}

FUNCTION float dot(const float* a, const float* b, int count) {
    return sum(count, [&](int at) LAMBDA { return load(a + at) * load(b + at); });
}

}  // namespace team

// A memory checker defines these to see an overrun from one array into the next.
#ifndef ARENA_GAP
#define ARENA_GAP 0
#define ARENA_TAKEN(start, bytes)
#endif

// Hands out a team's working memory: from the fast pool (a block's shared memory) while an array fits there.
struct Arena {
    char* fast;
    long long fast_capacity;
    char* slow;
    long long fast_used = 0, slow_used = 0;

    template <class T> FUNCTION T* hot(long long count) {
        if (fast_used + rounded(count * sizeof(T)) > fast_capacity) return cold<T>(count);
        return take<T>(fast, fast_used, count);
    }
    template <class T> FUNCTION T* cold(long long count) { return take<T>(slow, slow_used, count); }

  private:
    static FUNCTION long long rounded(long long bytes) { return (bytes + ARENA_GAP + 63) / 64 * 64; }

    template <class T> static FUNCTION T* take(char* pool, long long& used, long long count) {
        const long long offset = used;
        used += rounded(count * sizeof(T));
        if (!pool) return nullptr;  // the arena only measures
        ARENA_TAKEN(pool + offset, count * sizeof(T));
        return reinterpret_cast<T*>(pool + offset);
    }
};
