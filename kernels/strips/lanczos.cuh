// Lanczos iteration on L^-1 G L^-T, whose largest eigenvalues are the inverses of the lowest critical factors.
//
// In a single span without shear the harmonics do not interact, and each lane runs an iteration of its own.
// Otherwise there is one iteration over all lanes, and each lane holds a copy of its coefficients.
#pragma once
#include "frames.cuh"

struct BucklingWaves {
    static constexpr int NOISE_OFFSETS = 251;
    const float *orders, *factorised_orders, *numbers, *coupling, *noise;

    FUNCTION BucklingWaves(const float* table, int lanes)
        : orders(table), factorised_orders(orders + lanes), numbers(factorised_orders + lanes),
          coupling(numbers + lanes), noise(coupling + lanes * lanes) {}
};

// The work of the nominal stresses between two bending unknowns.
struct Geometric {
    float along, across, shear;
};

// The lifts are the last rows of the factor. So in scaled unknowns the first rows deflect the plate between
// stiffeners that are held, and the last move the stiffeners while the plate follows.
struct Lanczos {
    static constexpr int VECTORS_AT_ONCE = 8;

    const Section& section;
    const BucklingWaves waves;
    Factor factor;
    const int rows, lanes, capacity;
    const bool periodic;
    const Frames frames, local_frames;
    float *shape, *sheared, *residual, *weights, *diagonal, *beside, *basis;
    Geometric* geometric;
    float along = 1, across = 1;  // the shares of sigma_x and sigma_y
    float lifted = 1, between = 1;  // the weights of the last rows and of the first
    bool with_shear = false, coupled = false;
    int steps = 0;

    FUNCTION Lanczos(const Section& section, const float* table, int lanes, bool periodic, int capacity, Arena& arena)
        : section(section), waves(table, lanes), factor{section.bending, lanes}, rows(section.bending.size),
          lanes(lanes), capacity(capacity), periodic(periodic), frames(factor, rows, periodic, arena),
          local_frames(factor, rows - section.lifts, periodic && section.lifts, arena) {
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

    FUNCTION void factorise(const Panel& panel, const Point<double>* points, Springs springs, int held, double* scratch) {
        factor.factorise(section, panel, points, springs, waves.factorised_orders, held, 0, scratch);
        frames.prepare(scratch);
        local_frames.prepare(scratch);
    }

    FUNCTION void select(bool sigma_x, bool sigma_y, bool tau, bool lifts, bool plate) {
        along = sigma_x, across = sigma_y, with_shear = tau, coupled = tau || periodic, lifted = lifts, between = plate;
    }

    ROUTINE void assemble(const Panel& panel, const Point<double>* points) {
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

    FUNCTION int most_steps() const {
        return smaller(capacity, (between ? rows : section.lifts + 1) * (coupled ? lanes : 1));
    }
    FUNCTION float* vector(int step) const { return basis + (long long)step * rows * lanes; }

    // Weights the two parts of scaled unknowns, and holds them at the frames.
    ROUTINE void restrain(float* x) const {
        const int local = (rows - section.lifts) * lanes;
        if (lifted == between) return frames.hold(x);
        team::packs(rows * lanes, [&](int at) LAMBDA { store(sheared + at, at < local ? load(x + at) : Pack{}); });
        local_frames.hold(sheared);
        if (lifted) frames.hold(x);
        team::packs(rows * lanes, [&](int at) LAMBDA { store(x + at, lifted * load(x + at) + (between - lifted) * load(sheared + at)); });
    }

    // From forces to their deflection.
    FUNCTION void deflect(float* x) const {
        factor.forward(x);
        restrain(x);
        factor.backward(x, x);
    }

    ROUTINE void start() {
        steps = 0;
        team::grid(rows, lanes, [&](int row, int lane) LAMBDA {
            const Pack noise = load(waves.noise + row * 97 % BucklingWaves::NOISE_OFFSETS + lane);
            store(residual + row * lanes + lane, factor.inverse_diagonal(row, lane) > 0.0f ? noise : Pack{});
        });
        if (!lifted || !between || periodic) restrain(residual);
        normalise(weights, Pack{});
    }

    ROUTINE void advance() {
        const float* current = vector(steps);
        team::packs(rows * lanes, [&](int at) LAMBDA { store(shape + at, load(current + at)); });
        restrain(shape);
        factor.backward(shape, shape);
        apply_geometric();
        factor.forward(residual);
        restrain(residual);
        // The three-term recurrence, then one pass over the whole basis for what rounding has left.
        orthogonalise(residual, larger(steps - 1, 0));
        team::packs(lanes, [&](int lane) LAMBDA {
            store(diagonal + steps * lanes + lane, load(weights + steps * lanes + lane));
        });
        orthogonalise(residual, 0);
        ++steps;
        normalise(beside + (steps - 1) * lanes, splat(1e-10f));
    }

  private:
    FUNCTION void apply_geometric() {
        const Lists& columns = section.geometric_columns;
        team::grid(rows, lanes, [&](int row, int lane) LAMBDA {
            Pack by_x{}, by_y{}, shear{};
            for (int at = columns.start[row]; at < columns.start[row + 1]; ++at) {
                const Pack x = load(shape + columns.item[at] * lanes + lane);
                by_x += geometric[at].along * x;
                by_y += geometric[at].across * x;
                shear += geometric[at].shear * x;
            }
            const Pack order = load(waves.orders + lane);
            store(residual + row * lanes + lane, along * order * order * by_x + across * by_y);
            store(sheared + row * lanes + lane, shear);
        });
        if (!with_shear) return;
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
        const int size = rows * lanes, stride = lanes;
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
        const int stride = lanes;
        const long long size = rows * stride;
        team::in_pieces(steps + 1 - oldest, VECTORS_AT_ONCE, [&](int first, int count) LAMBDA {
            const float* const own = vector(oldest + first);
            float* const shares = weights + (oldest + first) * stride;
            project(x, own, count, shares);
            team::grid(rows, stride, [&](int row, int lane) LAMBDA {
                const int at = row * stride + lane;
                Pack sum{}, second{};
                for (int v = 0; v < count; ++v) {
                    sum += load(shares + v * stride + lane) * load(own + v * size + at);
                    exchange(sum, second);
                }
                add_to(x + at, -(sum + second));
            });
        });
    }

    // The residual becomes the next basis vector. A lane that has run out of directions goes on with zeros.
    FUNCTION void normalise(float* lengths, Pack exhausted) const {
        float* next = vector(steps);
        project(residual, residual, 1, lengths);
        team::packs(lanes, [&](int lane) LAMBDA {
            const Pack squared = load(lengths + lane), scale = steps ? load(diagonal + lane) : Pack{};
            const Pack inverse = squared > exhausted * scale * scale + 1e-30f ? inverse_root(squared) : Pack{};
            store(lengths + lane, squared * inverse);
            store(shape + lane, inverse);
        });
        team::grid(rows, lanes, [&](int row, int lane) LAMBDA {
            store(next + row * lanes + lane, load(residual + row * lanes + lane) * load(shape + lane));
        });
    }
};
