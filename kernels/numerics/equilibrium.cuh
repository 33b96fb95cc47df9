// One step's equilibrium by L-BFGS, with no tangent matrix.
//
// Correcting along the arc's normal in the plane of shortening and load factor is the same as loading
// through a spring, so the step is a minimisation and finds a stable state.
#pragma once
#include "team.cuh"

enum class Step { BALANCED, DROPPED, FAILED };

template <class Forces> struct Equilibrium {
    static constexpr int PAIRS = 8, MOST_TRIALS = 6;
    static constexpr float SOFTEST = 0.01f;  // bound on the elastic stiffness's scale in the first guess of the inverse

    Forces& forces;
    const int size, shortening_at;
    float *state, *residual, *trial, *moves, *changes;
    float curvature[PAIRS + 1], elastic_ratio = 1;
    int newest = 0, pairs = 0;
    float spring = 0, anchor = 0, anchor_load = 0;
    float least_load = 0;  // the tolerance is a share of the load factor, or of this if more

    FUNCTION Equilibrium(Forces& forces, Arena& arena)
        : forces(forces), size(forces.size), shortening_at(forces.shortening_at) {
        const int room = forces.largest_size();
        state = arena.hot<float>(room);
        residual = arena.hot<float>(room);
        trial = arena.hot<float>(room);
        moves = arena.cold<float>((PAIRS + 1LL) * room);
        changes = arena.cold<float>((PAIRS + 1LL) * room);
    }

    FUNCTION void reset() {
        newest = pairs = 0;
        elastic_ratio = 1;
        team::clear(residual, size);
        team::clear(trial, size);
    }

    FUNCTION float applied_load() const { return anchor_load - spring * (state[shortening_at] - anchor); }

    // What is left of the imbalance between spring and panel is shared by their stiffnesses.
    FUNCTION float load_factor() const { return applied_load() + residual[shortening_at] * spring / (1 + spring); }

    // From the predicted `state` and load factor, along d(shortening) = -d(load factor) / stiffness.
    ROUTINE Step solve(float predicted_load, float stiffness, float tolerance, float floor, int most_evaluations) {
        respring(stiffness);
        anchor = state[shortening_at], anchor_load = predicted_load;
        const int last = forces.evaluations + most_evaluations;
        evaluate(residual);
        while (true) {
            const float imbalance = residual[shortening_at], load = load_factor();
            const float error = root(larger(team::dot(residual, residual, size) - imbalance * imbalance * spring / (1 + spring), 0.0f));
            if (error < tolerance * larger(load, least_load)) return Step::BALANCED;
            if (!(error < 1e6f) || forces.evaluations >= last) return Step::FAILED;
            if (load + error < floor) return Step::DROPPED;
            search(descent());
        }
    }

  private:
    FUNCTION int slot(int age) const { return (newest + PAIRS + 1 - age) % (PAIRS + 1); }
    FUNCTION float* move(int age) const { return moves + (long long)slot(age) * size; }
    FUNCTION float* change(int age) const { return changes + (long long)slot(age) * size; }

    FUNCTION void evaluate(float* into) {
        forces.evaluate(state, into);
        const float applied = applied_load();
        team::once([&]() LAMBDA { into[shortening_at] -= applied; });
    }

    // The pairs stay valid from step to step, but for the spring.
    FUNCTION void respring(float stiffness) {
        const float added = stiffness - spring;
        spring = stiffness;
        for (int age = 0; age < pairs; ++age) {
            const float shortened = move(age)[shortening_at];
            float& value = curvature[slot(age)];
            value += added * shortened * shortened;
            if (value <= 0) pairs = age;
        }
        team::each(pairs, [&](int age) LAMBDA { change(age)[shortening_at] += added * move(age)[shortening_at]; });
    }

    // The two-loop recursion, into the free slot of `moves`. Returns the energy's slope along it.
    FUNCTION float descent() {
        float* const direction = move(-1);
        const float* const gradient = residual;
        // direction = scale * from + weight * added, and its product with `next`, in one pass.
        const auto pass = [&](float scale, const float* from, float weight, const float* added, const float* next) LAMBDA {
            return team::sum(size, [&](int at) LAMBDA {
                const Pack value = scale * load(from + at) + weight * load(added + at);
                store(direction + at, value);
                return value * load(next + at);
            });
        };
        float weights[PAIRS], product = pass(-1, gradient, 0, gradient, pairs ? move(0) : gradient);
        for (int age = 0; age < pairs; ++age) {
            weights[age] = product / curvature[slot(age)];
            product = pass(1, direction, -weights[age], change(age), age + 1 < pairs ? move(age + 1) : change(age));
        }
        const float* next = pairs ? change(pairs - 1) : gradient;
        const float softened = direction[shortening_at] * -spring / (1 + spring);
        product += softened * next[shortening_at];
        team::barrier();
        team::once([&]() LAMBDA { direction[shortening_at] += softened; });
        float scale = elastic_ratio;
        product *= scale;
        for (int age = pairs - 1; age >= 0; --age, scale = 1)
            product = pass(scale, direction, weights[age] - product / curvature[slot(age)], move(age), age ? change(age - 1) : gradient);
        return product;
    }

    // Takes the whole move unless the slope at its end shows it far too long or far too short.
    FUNCTION void search(float slope) {
        float *const direction = move(-1), *const changed = change(-1), *const x = state;
        float length = 1, reached = 0, end_slope = 0, short_length = 0, short_slope = slope, long_length = 0, long_slope = 0;
        for (int attempt = 0; attempt < MOST_TRIALS; ++attempt) {
            const float further = length - reached;
            team::packs(size, [&](int at) LAMBDA { add_to(x + at, further * load(direction + at)); });
            reached = length;
            evaluate(trial);
            end_slope = team::dot(direction, trial, size);
            if (end_slope < 0.95f * slope) short_length = length, short_slope = end_slope;
            else if (!(end_slope < -1.5f * slope)) long_length = length, long_slope = end_slope;
            else break;
            const float share = larger(short_slope / (short_slope - long_slope), 0.15f);
            length = long_length ? short_length + share * (long_length - short_length) : 3 * length;
        }
        const float *const before = residual, *const after = trial;
        const float squared = team::sum(size, [&](int at) LAMBDA {
            const Pack difference = load(after + at) - load(before + at);
            store(changed + at, difference);
            if (reached != 1) store(direction + at, reached * load(direction + at));
            return difference * difference;
        });
        exchange(residual, trial);
        if (end_slope - slope > -0.01f * slope) {
            newest = slot(-1);
            pairs = smaller(pairs + 1, PAIRS);
            curvature[newest] = reached * (end_slope - slope);
            const float shortened = changed[shortening_at];
            elastic_ratio = clamp(curvature[newest] / (squared - shortened * shortened * spring / (1 + spring)), SOFTEST, 1.0f);
        }
    }
};
