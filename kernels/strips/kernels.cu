// The entry points, for panels `first` to `end` - 1. A thread block takes one; on a CPU one call takes all in turn.
#include "buckling.cuh"
#include "forces.cuh"
#include "launch.cuh"
#include "path.cuh"

// sizes = bytes of fast and of slow memory that one team uses, given `fast_capacity` of the first.
KERNEL void buckling_workspace(const int* plan, int harmonics, int capacity, int fast_capacity, long long* sizes) {
    const Section section(Words{plan});
    Arena arena{nullptr, fast_capacity, nullptr};
    const Buckling buckling(section, nullptr, nullptr, harmonics, capacity, arena);
    team::once([&]() LAMBDA { sizes[0] = arena.fast_used, sizes[1] = arena.slow_used; });
}

KERNEL void path_workspace(const int* plan, int stations, int fast_capacity, long long* sizes) {
    const Section section(Words{plan});
    Arena arena{nullptr, fast_capacity, nullptr};
    Forces forces(section, nullptr, stations, arena);
    const Path<Forces> path(forces, arena);
    team::once([&]() LAMBDA { sizes[0] = arena.fast_used, sizes[1] = arena.slow_used; });
}

KERNEL void buckling(const int* plan, int harmonics, int capacity, int fast_capacity, char* workspace,
                     long long team_bytes, int first, int end, const Element* elements, const float* waves,
                     const Panel* panels, const Geometry* geometry, int lowest_only, int shaped,
                     BucklingResult* results, float* shapes) {
    const Section& section = team_constant<Section>(Words{plan});
    Arena arena = team_arena(fast_capacity, workspace, team_bytes);
    Buckling buckling(section, elements, waves, harmonics, capacity, arena);
    each_panel(first, end, [&](long long n) LAMBDA {
        buckling.solve(panels[n], geometry + n * section.strips, lowest_only, results + n,
                       shaped ? shapes + n * REPORTED * section.bending.size * harmonics : nullptr);
    });
}

// Panel n's imperfections are first_path[n] .. first_path[n + 1] of `imperfections`; the weakest is reported.
KERNEL void path(const int* plan, int stations, int fast_capacity, char* workspace,
                 long long team_bytes, int first, int end, const Element* elements, const float* waves,
                 const Panel* panels, const Geometry* geometry, const float* inverse_critical,
                 const int* first_path, const float* imperfections, PathResult* results, Curve* curves,
                 float* deflections) {
    const Section& section = team_constant<Section>(Words{plan});
    Arena arena = team_arena(fast_capacity, workspace, team_bytes);
    Forces forces(section, waves, stations, arena);
    Path<Forces> path(forces, arena);
    each_panel(first, end, [&](long long n) LAMBDA {
        forces.prepare(elements, panels[n], geometry + n * section.strips);
        float ceiling = 1e30f;
        for (long long at = first_path[n]; at < first_path[n + 1]; ++at) {
            const long long shape = at * forces.bending_size;
            const PathResult result = path.trace(imperfections + shape, inverse_critical[n], ceiling, curves + at, deflections + shape);
            if (result.end != END_NONE) ceiling = smaller(ceiling, result.peak);
            team::once([&]() LAMBDA { results[at] = result; });
        }
    });
}
