// The cell model's entry points. A job has one panel, and its fields are in the order of those in launch.py.
#include "cell_buckling.cuh"
#include "cell_forces.cuh"
#include "launch.cuh"

// The panel's arrays lie in `pool` at their `offsets`.
struct CellJob {
    const int* counts;
    const Rules* rules;
    const char* pool;
    const long long* offsets;
    float* found;

    FUNCTION Counts sizes() const { return {counts[0], counts[1], counts[2], counts[3], counts[4]}; }
};

struct CellBucklingJob : CellJob {
    FUNCTION void reserve(Arena& arena) const { CellBuckling(sizes(), arena); }

    FUNCTION void solve(long long, Arena& arena) const {
        CellBuckling buckling(sizes(), arena);
        buckling.solve(BucklingProblem(*rules, {pool, offsets}), found);
    }
};

// Each path leaves its result padded to LANES, its curve, and what the forces keep of its peak.
struct CellPathJob : CellJob {
    float* factors;

    FUNCTION void reserve(Arena& arena) const {
        CellForces forces(sizes(), arena);
        Path<CellForces>{forces, arena};
    }

    FUNCTION void solve(long long, Arena& arena) const {
        const PathProblem problem(*rules, {pool, offsets});
        CellForces forces(sizes(), arena);
        forces.prepare(problem, factors);
        Path<CellForces> path(forces, arena);
        const long long pitch = LANES + 2 * MOST_ATTEMPTS + forces.shortening_at + 3 * forces.points;
        path.trace_each(0, problem.settings.paths, problem.settings.tracing, [&](long long at, auto trace) LAMBDA {
            float* const own = found + at * pitch;
            const PathResult result = trace(problem.imperfections + at * forces.shortening_at, reinterpret_cast<Curve*>(own + LANES),
                                            own + LANES + 2 * MOST_ATTEMPTS);
            team::once([&]() LAMBDA { *reinterpret_cast<PathResult*>(own) = result; });
        });
    }
};

ENTRY(cell_buckling, CellBucklingJob)
ENTRY(cell_path, CellPathJob)
