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

template <class F> FUNCTION void each_panel(int first, int end, F body) {
    const int n = first + blockIdx.x;
    if (n < end) body(n);
}

#else

#define KERNEL extern "C" __attribute__((visibility("default")))

FUNCTION Arena team_arena(int, char* workspace, long long) { return {nullptr, 0, workspace}; }

template <class T, class From> FUNCTION T team_constant(From from) { return T(from); }

template <class F> FUNCTION void each_panel(int first, int end, F body) {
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
