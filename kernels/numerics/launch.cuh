// How panels and memory are dealt to teams.
#pragma once
#include "team.cuh"

#ifdef THREAD_BLOCK

#ifdef __CUDACC__
// BLOCKS, from the build, is how many a multiprocessor should have the registers for.
#define KERNEL extern "C" __global__ __launch_bounds__(team::THREADS, BLOCKS)
extern __shared__ __align__(16) char dynamic_shared[];
#else
#define KERNEL extern "C"
#endif

FUNCTION Arena team_arena(int fast_capacity, char* workspace, long long team_bytes) {
    return {dynamic_shared, fast_capacity, workspace + blockIdx.x * team_bytes};
}

// One copy in shared memory, where each thread would otherwise keep its own on its stack.
template <class T, class From> FUNCTION const T& team_constant(From from) {
    __shared__ long long storage[(sizeof(T) + 7) / 8];
    team::once([&]() LAMBDA {
        const T value(from);
        memcpy(storage, &value, sizeof value);
    });
    return *reinterpret_cast<const T*>(storage);
}

// The words of `watch`: when the launch began, how long after that a block may start and may go on, and then the
// state of each block's panel. As in backends/cuda.py.
constexpr int BEGAN = 0, LAST_START = 1, DEADLINE = 2, STATES = 3;
constexpr int WAITING = 0, STARTED = 1, FINISHED = 2;

// Each kernel's first step. False if the block's panel has had its turn, or must wait for another launch.
FUNCTION bool take_turn(long long* watch) {
    bool taken = false;
    if (threadIdx.x == team::TIMEKEEPER && watch[STATES + blockIdx.x] == WAITING) {
        const long long now = team::nanoseconds();
        const long long earlier = atomicCAS(reinterpret_cast<unsigned long long*>(watch + BEGAN), 0, now);
        const long long began = earlier ? earlier : now;
        team::timer() = {began + watch[DEADLINE], 0};
        taken = now - began <= watch[LAST_START];
        if (taken) watch[STATES + blockIdx.x] = STARTED;
    }
    return __syncthreads_or(taken);
}

template <class F> FUNCTION void each_panel(int first, int end, long long* watch, F body) {
    const int n = first + blockIdx.x;
    if (n < end) body(n);
    if (threadIdx.x == team::TIMEKEEPER) watch[STATES + blockIdx.x] = FINISHED;
}

#else

#define KERNEL extern "C" __attribute__((visibility("default")))

FUNCTION Arena team_arena(int, char* workspace, long long) { return {nullptr, 0, workspace}; }

template <class T, class From> FUNCTION T team_constant(From from) { return T(from); }

FUNCTION bool take_turn(long long*) { return true; }

template <class F> FUNCTION void each_panel(int first, int end, long long*, F body) {
#ifdef __SSE2__
    // High harmonics decay into denormals, which are slow. A GPU flushes them too.
    const unsigned callers_mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(callers_mode | 0x8040);
#endif
    for (int n = first; n < end; ++n) body(n);
#ifdef __SSE2__
    __builtin_ia32_ldmxcsr(callers_mode);
#endif
}

#endif
