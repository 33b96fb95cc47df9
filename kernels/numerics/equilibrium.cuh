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
    float curvature[PAIRS][PAIRS] = {};  // by age: a move times its own change of the residual, or a later one
    float elastic_ratio = 1;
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
        float shortened[PAIRS];
        for (int age = 0; age < pairs; ++age) {
            shortened[age] = move(age)[shortening_at];
            for (int later = 0; later <= age; ++later) curvature[age][later] += added * shortened[age] * shortened[later];
            if (curvature[age][age] <= 0) pairs = age;
        }
        team::each(pairs, [&](int age) LAMBDA { change(age)[shortening_at] += added * move(age)[shortening_at]; });
    }

    // The two-loop recursion, into the free slot of `moves`. Returns the energy's slope along it.
    // The loops themselves run on `curvature`, so that the vectors are read in three passes.
    FUNCTION float descent() {
        float* const direction = move(-1);
        const float* const gradient = residual;
        const float *moved[PAIRS], *changed[PAIRS];  // a missing pair gets no weight
        UNROLL for (int age = 0; age < PAIRS; ++age)
            moved[age] = age < pairs ? move(age) : gradient, changed[age] = age < pairs ? change(age) : gradient;

        Pack by_move[2 * PAIRS] = {};
        team::packs(size, [&](int at) LAMBDA {
            const Pack force = load(gradient + at), latest = load(changed[0] + at);
            UNROLL for (int age = 0; age < PAIRS; ++age) {
                const Pack own = load(moved[age] + at);
                by_move[age] -= own * force, by_move[PAIRS + age] += own * latest;
            }
        });
        float products[2 * PAIRS], weights[PAIRS] = {};
        team::totals(by_move, products);
        for (int age = 0; age < pairs; ++age) {
            if (age) curvature[age][0] = products[PAIRS + age];
            for (int later = 0; later < age; ++later) products[age] -= weights[later] * curvature[age][later];
            weights[age] = products[age] / curvature[age][age];
        }

        Pack by_change[PAIRS] = {};
        team::packs(size, [&](int at) LAMBDA {
            Pack own[PAIRS], value = -load(gradient + at);
            UNROLL for (int age = 0; age < PAIRS; ++age) own[age] = load(changed[age] + at), value -= weights[age] * own[age];
            UNROLL for (int age = 0; age < PAIRS; ++age) by_change[age] += own[age] * value;
            store(direction + at, value);
        });
        float along[PAIRS];
        team::totals(by_change, along);
        const float softened = direction[shortening_at] * -spring / (1 + spring), scale = elastic_ratio;
        for (int age = pairs - 1; age >= 0; --age) {
            float product = scale * (along[age] + softened * change(age)[shortening_at]);
            for (int older = age + 1; older < pairs; ++older) product += weights[older] * curvature[older][age];
            weights[age] -= product / curvature[age][age];
        }
        team::barrier();
        team::once([&]() LAMBDA { direction[shortening_at] += softened; });

        return team::sum(size, [&](int at) LAMBDA {
            Pack value = scale * load(direction + at);
            UNROLL for (int age = 0; age < PAIRS; ++age) value += weights[age] * load(moved[age] + at);
            store(direction + at, value);
            return value * load(gradient + at);
        });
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
            for (int age = pairs - 1; age > 0; --age)
                for (int later = 1; later <= age; ++later) curvature[age][later] = curvature[age - 1][later - 1];
            curvature[0][0] = reached * (end_slope - slope);
            const float shortened = changed[shortening_at];
            elastic_ratio = clamp(curvature[0][0] / (squared - shortened * shortened * spring / (1 + spring)), SOFTEST, 1.0f);
        }
    }
};
