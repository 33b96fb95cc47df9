// Lanczos iteration on L^-1 G L^-T, whose largest eigenvalues are the inverses of the lowest critical factors.
//
// Without shear the harmonics do not interact, and each lane runs an iteration of its own. With shear
// there is one iteration over all lanes, and each lane holds a copy of its coefficients.
#pragma once
#include "stiffness.cuh"

struct BucklingWaves {
    static constexpr int NOISE_OFFSETS = 251, SAMPLES_PER_HARMONIC = 4;
    const float *orders, *coupling, *sampled, *noise;

    FUNCTION BucklingWaves(const float* table, int lanes)
        : orders(table), coupling(orders + lanes), sampled(coupling + lanes * lanes),
          noise(sampled + SAMPLES_PER_HARMONIC * lanes * lanes) {}
};

// The work of the nominal stresses between two bending unknowns.
struct Geometric {
    float along, across, shear;
};

struct Lanczos {
    const Section& section;
    const BucklingWaves waves;
    Factor factor;
    const int rows, lanes, capacity;
    float *shape, *sheared, *residual, *weights, *diagonal, *beside, *basis;
    Geometric* geometric;
    bool coupled = false;
    int first = 0, count = 0, steps = 0;  // the iteration keeps to `count` rows from `first`
    int followers = 0;                    // these first rows do no work on each other, so they cannot buckle alone

    FUNCTION Lanczos(const Section& section, const float* table, int lanes, int capacity, Arena& arena)
        : section(section), waves(table, lanes), factor{section.bending, lanes}, rows(section.bending.size),
          lanes(lanes), capacity(capacity) {
        shape = arena.hot<float>(rows * lanes);
        residual = arena.hot<float>(rows * lanes);
        sheared = arena.hot<float>(rows * lanes);
        factor.lower = arena.hot<float>(section.bending.entries * lanes);
        geometric = arena.hot<Geometric>(section.geometric_sources.count);
        weights = arena.cold<float>((capacity + 1) * lanes);
        diagonal = arena.cold<float>(capacity * lanes);
        beside = arena.cold<float>(capacity * lanes);
        basis = arena.cold<float>((capacity + 1LL) * rows * lanes);
    }

    ROUTINE void assemble(const Panel& panel, const Point<double>* points) {
        coupled = panel.tau != 0;
        const Lists& sources = section.geometric_sources;
        const double wave = PI / panel.length, shear_scale = panel.tau / panel.length;
        team::each(sources.count, [&](int entry) LAMBDA {
            double along = 0, across = 0, shear = 0;
            for (int at = sources.start[entry]; at < sources.start[entry + 1]; ++at) {
                const Source source(sources.item[at]);
                const int i = source.i, j = source.j;
                for (int n = section.first_point[source.strip]; n < section.first_point[source.strip + 1]; ++n) {
                    const Point<double>& p = points[n];
                    along += p.area * p.sigma_x * (p.w[i] * p.w[j] + p.sway[i] * p.sway[j]);
                    across += p.area * p.plate * p.wy[i] * p.wy[j];
                    shear += p.area * p.plate * (p.w[i] * p.wy[j] - p.wy[i] * p.w[j]);
                }
            }
            geometric[entry] = {float(along * wave * wave), float(across * panel.sigma_y), float(shear * shear_scale)};
        });
    }

    FUNCTION int most_steps() const { return smaller(capacity, coupled ? count * lanes : count); }
    FUNCTION float* vector(int step) const { return basis + (long long)step * count * lanes; }

    ROUTINE void start(int first_row, int row_count, int following_rows) {
        first = first_row, count = row_count, followers = following_rows, steps = 0;
        team::grid(count, lanes, [&](int offset, int lane) LAMBDA {
            const int row = first + offset;
            const Pack noise = load(waves.noise + row * 97 % BucklingWaves::NOISE_OFFSETS + lane);
            store(residual + row * lanes + lane, factor.inverse_diagonal(row, lane) > 0.0f ? noise : Pack{});
        });
        normalise(weights, Pack{});
    }

    ROUTINE void advance() {
        const float* current = vector(steps);
        const int led = followers * lanes, leading = rows * lanes - led;
        float* const kept = vector(steps + 1) + led;
        if (followers) {
            apply(current, 0, led);
            team::packs(leading, [&](int at) LAMBDA { store(kept + at, load(residual + led + at)); });
        }
        apply(current, led, count * lanes);
        if (followers) team::packs(leading, [&](int at) LAMBDA { add_to(residual + led + at, load(kept + at)); });
        float* active = residual + first * lanes;
        // The three-term recurrence, then one pass over the whole basis for what rounding has left.
        orthogonalise(active, larger(steps - 1, 0));
        team::packs(lanes, [&](int lane) LAMBDA {
            store(diagonal + steps * lanes + lane, load(weights + steps * lanes + lane));
        });
        orthogonalise(active, 0);
        ++steps;
        normalise(beside + (steps - 1) * lanes, splat(1e-10f));
    }

    // shape = L^-T (a vector on the active rows, given a pack at a time).
    template <class F> FUNCTION void to_shape(F active) {
        const int begin = first * lanes, end = (first + count) * lanes;
        team::packs(rows * lanes, [&](int at) LAMBDA {
            store(shape + at, at >= begin && at < end ? active(at - begin) : Pack{});
        });
        factor.backward(shape, shape);
    }

  private:
    // residual = L^-1 G L^-T (the part of x from `begin` to `end`).
    ROUTINE void apply(const float* x, int begin, int end) {
        to_shape([&](int at) LAMBDA { return at >= begin && at < end ? load(x + at) : Pack{}; });
        apply_geometric();
        factor.forward(residual);
    }

    FUNCTION void apply_geometric() {
        const Lists& columns = section.geometric_columns;
        team::grid(rows, lanes, [&](int row, int lane) LAMBDA {
            Pack along{}, across{}, shear{};
            for (int at = columns.start[row]; at < columns.start[row + 1]; ++at) {
                const Pack x = load(shape + columns.item[at] * lanes + lane);
                along += geometric[at].along * x;
                across += geometric[at].across * x;
                shear += geometric[at].shear * x;
            }
            const Pack order = load(waves.orders + lane);
            store(residual + row * lanes + lane, order * order * along + across);
            store(sheared + row * lanes + lane, shear);
        });
        if (!coupled) return;
        constexpr int BLOCK = 4;
        team::grid((rows + BLOCK - 1) / BLOCK, lanes, [&](int block, int lane) LAMBDA {
            Pack sum[2][BLOCK] = {};
            const float* from[BLOCK];
            UNROLL for (int r = 0; r < BLOCK; ++r) from[r] = sheared + smaller(block * BLOCK + r, rows - 1) * lanes;
            for (int n = 0; n < lanes; n += 2)
                UNROLL for (int odd = 0; odd < 2; ++odd) {
                    const Pack coupling = load(waves.coupling + (n + odd) * lanes + lane);
                    UNROLL for (int r = 0; r < BLOCK; ++r) sum[odd][r] += from[r][n + odd] * coupling;
                }
            UNROLL for (int r = 0; r < BLOCK; ++r)
                if (block * BLOCK + r < rows) add_to(residual + (block * BLOCK + r) * lanes + lane, sum[0][r] + sum[1][r]);
        });
    }

    // into[v][lane] = x . (the v-th of `vectors` vectors), lane by lane or over all lanes.
    FUNCTION void project(const float* x, const float* onto, int vectors, float* into) const {
        const int size = count * lanes, stride = lanes;
        team::grid(vectors, stride, [&](int v, int lane) LAMBDA {
            const float* other = onto + (long long)v * size;
            Pack sum{}, second{};
            for (int at = lane; at < size; at += stride) {
                sum += load(x + at) * load(other + at);
                exchange(sum, second);
            }
            store(into + v * stride + lane, sum + second);
        });
        if (!coupled) return;
        team::each(vectors, [&](int v) LAMBDA {
            Pack sum{};
            for (int lane = 0; lane < stride; lane += WIDTH) sum += load(into + v * stride + lane);
            const Pack all = splat(lane_sum(sum));
            for (int lane = 0; lane < stride; lane += WIDTH) store(into + v * stride + lane, all);
        });
    }

    FUNCTION void orthogonalise(float* x, int oldest) const {
        project(x, vector(oldest), steps + 1 - oldest, weights + oldest * lanes);
        const int stride = lanes, newest = steps;
        const long long size = count * stride;
        team::grid(count, stride, [&](int row, int lane) LAMBDA {
            const int at = row * stride + lane;
            Pack sum{}, second{};
            for (int v = oldest; v <= newest; ++v) {
                sum += load(weights + v * stride + lane) * load(basis + v * size + at);
                exchange(sum, second);
            }
            add_to(x + at, -(sum + second));
        });
    }

    // The residual becomes the next basis vector. A lane that has run out of directions goes on with zeros.
    FUNCTION void normalise(float* lengths, Pack exhausted) const {
        const float* active = residual + first * lanes;
        float* next = vector(steps);
        project(active, active, 1, lengths);
        team::packs(lanes, [&](int lane) LAMBDA {
            const Pack squared = load(lengths + lane), scale = steps ? load(diagonal + lane) : Pack{};
            const Pack inverse = squared > exhausted * scale * scale + 1e-30f ? inverse_root(squared) : Pack{};
            store(lengths + lane, squared * inverse);
            store(shape + lane, inverse);
        });
        team::grid(count, lanes, [&](int row, int lane) LAMBDA {
            store(next + row * lanes + lane, load(active + row * lanes + lane) * load(shape + lane));
        });
    }
};
