// The strips' entry points. A job's fields are in the order of its launch's inputs and outputs in launch.py.
#include "buckling.cuh"
#include "forces.cuh"
#include "launch.cuh"
#include "movements.cuh"
#include "path.cuh"

// Some panels on one mesh.
struct Batch {
    const int* plan;
    long long lanes, periodic;
    const float* waves;
    const Element* elements;
    const Panel* panels;
    const Geometry* geometry;
    const double* springs;
};

// Every panel has the same `count` searches, which fill `slots` results.
struct BucklingJob : Batch {
    long long most_steps;
    const Search* searches;
    long long count, slots;
    const int* wanted;
    long long shaped;
    float *inverse_factors, *shapes;

    FUNCTION void reserve(Arena& arena) const { Buckling(Section(Words{plan}), elements, waves, lanes, periodic, most_steps, arena); }

    FUNCTION void solve(long long n, Arena& arena) const {
        const Section& section = team_constant<Section>(Words{plan});
        Buckling buckling(section, elements, waves, lanes, periodic, most_steps, arena);
        const int rows = section.bending.size;
        buckling.solve(panels[n], geometry + n * section.strips, springs + n * rows, searches, count, wanted + n * count,
                       inverse_factors + n * slots, shaped ? shapes + n * slots * rows * lanes : nullptr);
    }
};

// Panel n's imperfections are first_path[n] .. first_path[n + 1]. Each path keeps `kept` floats of its peak; with
// none, it keeps no curve either.
struct PathJob : Batch {
    const double* pressed;
    const Tracing* tracing;
    const int* first_path;
    const float* imperfections;
    long long kept;
    PathResult* results;
    Curve* curves;
    float* summits;

    FUNCTION void reserve(Arena& arena) const {
        const Section section(Words{plan});
        Forces forces(section, waves, lanes, periodic, arena);
        Path<Forces>{forces, arena};
    }

    FUNCTION void solve(long long n, Arena& arena) const {
        const Section& section = team_constant<Section>(Words{plan});
        Forces forces(section, waves, lanes, periodic, arena);
        Path<Forces> path(forces, arena);
        forces.keeps_stresses = kept > forces.bending_size;
        forces.prepare(elements, panels[n], geometry + n * section.strips, springs + n * forces.rows, pressed + n * forces.rows);
        path.trace_each(first_path[n], first_path[n + 1], tracing[n], [&](long long at, auto trace) LAMBDA {
            const PathResult result = trace(imperfections + at * forces.bending_size, kept ? curves + at : nullptr, summits + at * kept);
            team::once([&]() LAMBDA { results[at] = result; });
        });
    }
};

// Every panel has `count` shapes.
struct MovementsJob {
    const int* plan;
    long long lanes, samples;
    const float* sines;
    const Sampled* sampled;
    const Place* places;
    const Geometry* geometry;
    long long count;
    const float* shapes;
    Movements* found;

    FUNCTION void reserve(Arena& arena) const { Sampler(Section(Words{plan}), lanes, samples, arena); }

    FUNCTION void solve(long long n, Arena& arena) const {
        const Section& section = team_constant<Section>(Words{plan});
        const Sampler sampler(section, lanes, samples, arena);
        for (long long at = n * count; at < (n + 1) * count; ++at) {
            sampler.spread(shapes + at * section.bending.size * lanes, sines);
            const Movements largest = sampler.measure(geometry + n * section.strips, sampled, places);
            team::once([&]() LAMBDA { found[at] = largest; });
        }
    }
};

ENTRY(buckling, BucklingJob)
ENTRY(movements, MovementsJob)
ENTRY(path, PathJob)
