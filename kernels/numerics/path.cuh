// One imperfection's load path, through its peak.
#pragma once
#include "equilibrium.cuh"
#include "stepping.cuh"

// As PathEnd on the Python side.
constexpr int END_NONE = 0, END_PEAK = 1, END_PLATEAU = 2, END_PLASTIC_STRAIN = 3, END_ROTATION = 4;
constexpr int END_UNLOADED = 6, END_ABANDONED = 7;

constexpr float STRAIN_LIMIT = 0.05f;  // EN 1993-1-5 C.8
constexpr int MOST_ATTEMPTS = 300, MOST_PATH_EVALUATIONS = 20000;

struct PathResult {
    float peak, first_peak, end, evaluations, points;
};

// The load factor and the shortening after each step.
struct Curve {
    float point[MOST_ATTEMPTS][2];
};

template <class Forces> struct Path {
    static constexpr float ROTATION_LIMIT = 0.35f;  // here Marguerre's slope is 2% off the angle's sine
    static constexpr float YIELDED = 0.05f;         // plastic strain of the mid-surface, over the yield strain
    static constexpr float FLOWING = 3;             // the same, below which a flat stretch may yet stiffen
    static constexpr int MOST_FAILURES = 4, PRELOAD_STEPS = 8;
    static constexpr float PRELOAD_TOLERANCE = 1e-3f, ONE_STEP_STRAIN = 0.5f;

    Forces& forces;
    Equilibrium<Forces> equilibrium;
    float *settled, *stride;

    FUNCTION Path(Forces& forces, Arena& arena) : forces(forces), equilibrium(forces, arena) {
        settled = arena.cold<float>(forces.largest_size());
        stride = arena.cold<float>(forces.largest_size());
    }

    // One panel's paths in turn. body(n, trace) calls trace(imperfection, curve, summit) and keeps the result.
    // `summit` gets what the forces keep of the state at the peak. With a null curve, neither is written.
    template <class F> FUNCTION void trace_each(int first, int end, Tracing tracing, F body) {
        for (int n = first; n < end; ++n)
            body(n, [&](const float* imperfection, Curve* curve, float* summit) LAMBDA {
                const PathResult result = trace(imperfection, tracing, curve, summit);
                if (result.end != END_NONE) tracing.ceiling = smaller(tracing.ceiling, tracing.margin * result.peak);
                return result;
            });
    }

  private:
    FUNCTION PathResult trace(const float* imperfection, const Tracing& tracing, Curve* curve, float* summit) {
        forces.evaluations = 0;
        Stepping bold(tracing, 1e30f);
        const PathResult first = follow(imperfection, bold, tracing.ceiling, curve, summit);
        if (first.end != END_PEAK || !bold.doubtful()) return first;
        Stepping careful(tracing, bold.doubtful_above());
        return follow(imperfection, careful, tracing.ceiling, curve, summit);
    }

    // Brings on what is held through the path, with no load in the plane.
    ROUTINE bool preload() {
        float* const state = equilibrium.state;
        equilibrium.least_load = 1;
        // In one step if the mid-surface hardly yields. Else in several: in too few, a yielding stiffener can trip.
        for (int steps = 1, step = 1; step <= steps; ++step) {
            forces.held = float(step) / steps;
            const bool balanced = equilibrium.solve(0, 0, PRELOAD_TOLERANCE, -1e30f, Stepping::MOST_EVALUATIONS) == Step::BALANCED;
            const float strain = forces.largest_plastic_strain();
            if (steps == 1 && !(balanced && strain * forces.modulus() < ONE_STEP_STRAIN)) {
                steps = PRELOAD_STEPS, step = 0;
                equilibrium.reset();
                team::clear(state, forces.size);
                continue;
            }
            if (!balanced || strain > STRAIN_LIMIT || forces.largest_rotation() > ROTATION_LIMIT) return false;
            forces.commit();
        }
        return true;
    }

    ROUTINE PathResult follow(const float* imperfection, Stepping& arc, float ceiling, Curve* curve, float* summit) {
        const int size = forces.size, shortening_at = forces.shortening_at;
        float *const state = equilibrium.state, *const base = settled, *const secant = stride;
        forces.reset(imperfection);
        equilibrium.reset();
        team::clear(state, size);
        if (forces.preloaded() && !preload()) return {0, 0, END_UNLOADED, float(forces.evaluations), 0};
        equilibrium.least_load = 0;
        const float origin = state[shortening_at];
        team::packs(size, [&](int at) LAMBDA { store(base + at, load(state + at)); });
        team::clear(secant, size);
        team::once([&]() LAMBDA { secant[shortening_at] = arc.run; });
        int points = 0;
        const auto record = [&](float load, float shortening) LAMBDA {
            if (!curve) return;
            team::once([&]() LAMBDA { curve->point[points][0] = load, curve->point[points][1] = shortening; });
            ++points;
            if (load >= arc.peak) forces.keep(summit);
        };
        float first_peak = 1e30f;
        const auto result = [&](float load, int end) LAMBDA {
            return PathResult{load, smaller(load, first_peak), float(end), float(forces.evaluations), float(points)};
        };
        float limit_used = 0;
        bool yielded = false;
        for (int attempt = 0, failures = 0; attempt < MOST_ATTEMPTS && forces.evaluations < MOST_PATH_EVALUATIONS; ++attempt) {
            const float scale = arc.scale;
            team::packs(size, [&](int at) LAMBDA { store(state + at, load(base + at) + scale * load(secant + at)); });
            const Step step = equilibrium.solve(arc.predicted(), arc.spring(), arc.tolerance(), arc.floor(yielded), arc.most_evaluations());
            const float reached = equilibrium.load_factor(), shortening = state[shortening_at] - origin;
            team::barrier();
            if (step != Step::FAILED) arc.last_tried = reached;
            if (step == Step::DROPPED && arc.resolved()) return result(arc.peak, END_PEAK);
            if (step == Step::FAILED) {
                if (arc.load < arc.peak) return result(arc.peak, END_PEAK);
                if (++failures > MOST_FAILURES) break;
                equilibrium.reset();
            }
            // A jump stays as large however short the arc, but then little can hide in the step before it.
            const bool jump = arc.load > 0 && arc.miss(reached, shortening) > 2;
            if (step != Step::BALANCED || (jump && !arc.resolved() && reached < arc.predicted())) {
                arc.reject();
                continue;
            }

            const float strain = forces.largest_plastic_strain();
            const float strained = strain / STRAIN_LIMIT, rotated = forces.largest_rotation() / ROTATION_LIMIT;
            const float used = larger(strained, rotated);
            if (used > 1 && (arc.long_step() || !arc.careful())) {
                arc.reject_at_limit();
                continue;
            }
            if (used > 1) {
                const float share = (1 - limit_used) / (used - limit_used), at_limit = arc.load + share * (reached - arc.load);
                if (at_limit < arc.peak) return result(arc.peak, END_PEAK);
                record(at_limit, arc.shortening + share * (shortening - arc.shortening));
                return result(at_limit, strained > rotated ? END_PLASTIC_STRAIN : END_ROTATION);
            }
            limit_used = used, yielded = strain * forces.modulus() > YIELDED;

            forces.commit();
            const bool was_falling = arc.rise < 0;
            arc.accept(reached, shortening);
            record(reached, shortening);
            if (yielded && arc.dipped()) first_peak = smaller(first_peak, arc.peak);
            const bool falling = arc.rise < 0, new_branch = jump && falling;
            if (arc.before_peak > ceiling || (arc.peak > ceiling && !arc.hasty())) return result(arc.peak, END_ABANDONED);
            if (falling && (was_falling || !jump) && reached < arc.collapsed(yielded)) return result(arc.peak, END_PEAK);
            if (strain * forces.modulus() > FLOWING && arc.on_plateau()) return result(arc.peak, END_PLATEAU);
            if (new_branch) arc.restart();
            team::packs(size, [&](int at) LAMBDA {
                const Pack now = load(state + at);
                store(secant + at, new_branch ? Stepping::AFTER_JUMP * now : now - load(base + at));
                store(base + at, now);
            });
            if (new_branch) team::once([&]() LAMBDA { secant[shortening_at] = arc.run; });
        }
        return result(arc.peak, END_NONE);
    }
};
