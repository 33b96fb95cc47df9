// How panels and memory are dealt to teams.
//
// A launch has one or more jobs, each a record of 64-bit numbers and addresses, and a turn for each of their panels.
#pragma once
#include "team.cuh"

// A row of `turns` on the Python side. `workspace` counts bytes from the start of the launch's.
struct Turn {
    long long job, panel, workspace;
};

#ifdef THREAD_BLOCK

#ifdef __CUDACC__
// BLOCKS, from the build, is how many a multiprocessor should have the registers for.
#define KERNEL extern "C" __global__ __launch_bounds__(team::THREADS, BLOCKS)
extern __shared__ __align__(16) char dynamic_shared[];
#else
#define KERNEL extern "C"
#endif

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
// state of each block's turn. As in backends/cuda.py.
constexpr int BEGAN = 0, LAST_START = 1, DEADLINE = 2, STATES = 3;
constexpr int STARTED = 1, FINISHED = 2;

// False if the block must wait for another launch.
FUNCTION bool may_start(long long* watch) {
    bool taken = false;
    if (threadIdx.x == team::TIMEKEEPER) {
        const long long now = team::nanoseconds();
        const long long earlier = atomicCAS(reinterpret_cast<unsigned long long*>(watch + BEGAN), 0, now);
        const long long began = earlier ? earlier : now;
        team::timer() = {began + watch[DEADLINE], 0};
        taken = now - began <= watch[LAST_START];
        if (taken) watch[STATES + blockIdx.x] = STARTED;
    }
    return __syncthreads_or(taken);
}

// A block takes one.
template <class Job>
FUNCTION void take_turns(const Job* jobs, const Turn* turns, int, int fast_capacity, char* workspace, long long* watch) {
    if (!may_start(watch)) return;
    const Turn turn = turns[blockIdx.x];
    Arena arena{dynamic_shared, fast_capacity, workspace + turn.workspace};
    jobs[turn.job].solve(turn.panel, arena);
    if (threadIdx.x == team::TIMEKEEPER) watch[STATES + blockIdx.x] = FINISHED;
}

#else

#define KERNEL extern "C" __attribute__((visibility("default")))

template <class T, class From> FUNCTION T team_constant(From from) { return T(from); }

template <class Job> FUNCTION void take_turns(const Job* jobs, const Turn* turns, int count, int, char* workspace, long long*) {
#ifdef __SSE2__
    // High harmonics decay into denormals, which are slow. A GPU flushes them too.
    const unsigned callers_mode = __builtin_ia32_stmxcsr();
    __builtin_ia32_ldmxcsr(callers_mode | 0x8040);
#endif
    for (const Turn* turn = turns; turn < turns + count; ++turn) {
        Arena arena{nullptr, 0, workspace + turn->workspace};
        jobs[turn->job].solve(turn->panel, arena);
    }
#ifdef __SSE2__
    __builtin_ia32_ldmxcsr(callers_mode);
#endif
}

#endif

// On one thread. sizes[job] = the bytes of fast and of slow memory that a team uses, given `fast_capacity` of the first.
template <class Job> FUNCTION void measure_jobs(const Job* jobs, int count, int fast_capacity, long long* sizes) {
    for (int n = 0; n < count; ++n) {
        Arena arena{nullptr, fast_capacity, nullptr};
        jobs[n].reserve(arena);
        sizes[2 * n] = arena.fast_used, sizes[2 * n + 1] = arena.slow_used;
    }
}

// A job has solve(panel, arena), and reserve(arena), which takes the same arrays.
#define ENTRY(name, Job)                                                                                              \
    KERNEL void name(const Job* jobs, const Turn* turns, int count, int fast_capacity, char* workspace, long long* watch) { \
        take_turns(jobs, turns, count, fast_capacity, workspace, watch);                                              \
    }                                                                                                                 \
    KERNEL void name##_workspace(const Job* jobs, int count, int fast_capacity, long long* sizes) {                   \
        measure_jobs(jobs, count, fast_capacity, sizes);                                                              \
    }
