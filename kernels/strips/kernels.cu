// The entry points, for panels `first` to `end` - 1. A thread block takes one; on a CPU one call takes all in turn.
#include "buckling.cuh"
#include "forces.cuh"
#include "launch.cuh"
#include "path.cuh"

// sizes = bytes of fast and of slow memory that one team uses, given `fast_capacity` of the first.
KERNEL void buckling_workspace(const int* plan, int harmonics, int periodic, int capacity, int fast_capacity, long long* sizes) {
    const Section section(Words{plan});
    Arena arena{nullptr, fast_capacity, nullptr};
    const Buckling buckling(section, nullptr, nullptr, harmonics, periodic, capacity, arena);
    team::once([&]() LAMBDA { sizes[0] = arena.fast_used, sizes[1] = arena.slow_used; });
}

KERNEL void path_workspace(const int* plan, int stations, int periodic, int fast_capacity, long long* sizes) {
    const Section section(Words{plan});
    Arena arena{nullptr, fast_capacity, nullptr};
    Forces forces(section, nullptr, stations, periodic, arena);
    const Path<Forces> path(forces, arena);
    team::once([&]() LAMBDA { sizes[0] = arena.fast_used, sizes[1] = arena.slow_used; });
}

// Every panel has the same `count` searches, which fill `slots` results.
KERNEL void buckling(const int* plan, int harmonics, int periodic, int capacity, int fast_capacity, char* workspace,
                     long long team_bytes, int first, int end, long long* watch, const Element* elements, const float* waves,
                     const Panel* panels, const Geometry* geometry, const double* springs, const Search* searches,
                     int count, int slots, const int* wanted, int shaped, float* inverse_factors, float* shapes) {
    if (!take_turn(watch)) return;
    const Section& section = team_constant<Section>(Words{plan});
    Arena arena = team_arena(fast_capacity, workspace, team_bytes);
    Buckling buckling(section, elements, waves, harmonics, periodic, capacity, arena);
    each_panel(first, end, watch, [&](long long n) LAMBDA {
        const int rows = section.bending.size;
        buckling.solve(panels[n], geometry + n * section.strips, springs + n * rows, searches, count, wanted + n * count,
                       inverse_factors + n * slots, shaped ? shapes + n * slots * rows * harmonics : nullptr);
    });
}

// Panel n's imperfections are first_path[n] .. first_path[n + 1]. Each path keeps `kept` floats of its peak.
KERNEL void path(const int* plan, int stations, int periodic, int fast_capacity, char* workspace,
                 long long team_bytes, int first, int end, long long* watch, const Element* elements, const float* waves,
                 const Panel* panels, const Geometry* geometry, const double* springs, const double* pressed,
                 const Tracing* tracing, const int* first_path, const float* imperfections, int kept,
                 PathResult* results, Curve* curves, float* summits) {
    if (!take_turn(watch)) return;
    const Section& section = team_constant<Section>(Words{plan});
    Arena arena = team_arena(fast_capacity, workspace, team_bytes);
    Forces forces(section, waves, stations, periodic, arena);
    Path<Forces> path(forces, arena);
    forces.keeps_stresses = kept > forces.bending_size;
    each_panel(first, end, watch, [&](long long n) LAMBDA {
        if (first_path[n] == first_path[n + 1]) return;
        forces.prepare(elements, panels[n], geometry + n * section.strips, springs + n * forces.rows, pressed + n * forces.rows);
        path.trace_each(first_path[n], first_path[n + 1], tracing[n], [&](long long at, auto trace) LAMBDA {
            const PathResult result = trace(imperfections + at * forces.bending_size, curves + at, summits + at * kept);
            team::once([&]() LAMBDA { results[at] = result; });
        });
    });
}
