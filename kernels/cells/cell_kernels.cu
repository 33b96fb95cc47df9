// The cell model's entry points, for panels `first` to `end` - 1, with workspace for the `most` of each size.
//
// Panel n's arrays lie in `pool` at the offsets from arrays * n in `offsets`, and its results at found_at[n].
#include "cell_buckling.cuh"
#include "cell_forces.cuh"
#include "launch.cuh"

FUNCTION Counts sizes_of(const int* most) { return {most[0], most[1], most[2], most[3], most[4]}; }

KERNEL void cell_buckling_workspace(const int* most, int fast_capacity, long long* sizes) {
    Arena arena{nullptr, fast_capacity, nullptr};
    const CellBuckling buckling(sizes_of(most), arena);
    team::once([&]() LAMBDA { sizes[0] = arena.fast_used, sizes[1] = arena.slow_used; });
}

KERNEL void cell_path_workspace(const int* most, int fast_capacity, long long* sizes) {
    Arena arena{nullptr, fast_capacity, nullptr};
    CellForces forces(sizes_of(most), arena);
    const Path<CellForces> path(forces, arena);
    team::once([&]() LAMBDA { sizes[0] = arena.fast_used, sizes[1] = arena.slow_used; });
}

KERNEL void cell_buckling(const int* most, int fast_capacity, char* workspace, long long team_bytes, int first, int end, long long* watch,
                          const Rules* rules, const char* pool, const long long* offsets, int arrays,
                          const long long* found_at, float* found) {
    if (!take_turn(watch)) return;
    Arena arena = team_arena(fast_capacity, workspace, team_bytes);
    CellBuckling buckling(sizes_of(most), arena);
    each_panel(first, end, watch, [&](long long n) LAMBDA {
        buckling.solve(BucklingProblem(*rules, {pool, offsets + arrays * n}), found + found_at[n]);
    });
}

// Each path leaves its result padded to LANES, its curve, and what the forces keep of its peak.
KERNEL void cell_path(const int* most, int fast_capacity, char* workspace, long long team_bytes, int first, int end, long long* watch,
                      const Rules* rules, const char* pool, const long long* offsets, int arrays,
                      const long long* found_at, float* found) {
    if (!take_turn(watch)) return;
    each_panel(first, end, watch, [&](long long n) LAMBDA {
        const PathProblem problem(*rules, {pool, offsets + arrays * n});
        Arena arena = team_arena(fast_capacity, workspace, team_bytes);
        CellForces forces(sizes_of(most), arena);
        forces.prepare(problem);
        Path<CellForces> path(forces, arena);
        const long long pitch = LANES + 2 * MOST_ATTEMPTS + forces.shortening_at + 3 * forces.points;
        path.trace_each(0, problem.settings.paths, problem.settings.tracing, [&](long long at, auto trace) LAMBDA {
            float* const own = found + found_at[n] + at * pitch;
            const PathResult result = trace(problem.imperfections + at * forces.shortening_at, reinterpret_cast<Curve*>(own + LANES),
                                            own + LANES + 2 * MOST_ATTEMPTS);
            team::once([&]() LAMBDA { *reinterpret_cast<PathResult*>(own) = result; });
        });
    });
}
