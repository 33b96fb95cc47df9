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
          coupling(numbers + lanes), noise(coupling + lanes / 2 * lanes) {}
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
    // Otherwise copies of a root appear once it has converged, which does no harm if only the largest is wanted.
    bool keeps_orthogonal = true;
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

    FUNCTION long long scratch_doubles() const { return factor.scratch_doubles() + frames.rows * lanes; }

    // After `assemble`, with the same `scratch`.
    FUNCTION void factorise(const Panel& panel, Springs springs, int held, bool again, double* scratch) {
        factor.factorise(panel, springs, waves.factorised_orders, held, 0, again, scratch);
        frames.prepare(scratch + factor.scratch_doubles());
        local_frames.prepare(scratch + factor.scratch_doubles());
    }

    FUNCTION void select(bool sigma_x, bool sigma_y, bool tau, bool lifts, bool plate) {
        along = sigma_x, across = sigma_y, with_shear = tau, coupled = tau || periodic, lifted = lifts, between = plate;
    }

    ROUTINE void assemble(const Strips& strips, const Panel& panel, double* scratch) {
        factor.assemble(strips, panel, 1, scratch);
        const Lists& sources = section.geometric_sources;
        const double wave = PI / panel.length, shear_scale = panel.tau / panel.length;
        team::each(sources.count, [&](int entry) LAMBDA {
            double along = 0, across = 0, shear = 0;
            for (int at = sources.start[entry]; at < sources.start[entry + 1]; ++at) {
                const Source source(sources.item[at]);
                const int i = source.i, j = source.j;
                if (section.kind[source.strip] == PLATE) {
                    const Geometry& g = strips.geometry[source.strip];
                    const Overlaps& own = strips.elements[PLATE].overlaps[i][j];
                    const double scale = strips.plate_scale(source), inverse = 1 / g.half_width;
                    along += scale * ((panel.sigma_x + panel.gradient * g.y) * own.values + panel.gradient * g.y_slope * own.tilted);
                    across += scale * inverse * inverse * own.slopes;
                    shear += scale * inverse * own.twisted;
                    continue;
                }
                for (const Point<double>* p = strips.first(source.strip); p < strips.first(source.strip + 1); ++p)
                    along += p->area * p->sigma_x * (p->w[i] * p->w[j] + p->sway[i] * p->sway[j]);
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
        const float first = between, last = lifted;
        if (first == last) return frames.hold(x);
        if (!periodic) return team::packs(rows * lanes, [&](int at) LAMBDA { store(x + at, (at < local ? first : last) * load(x + at)); });
        team::packs(rows * lanes, [&](int at) LAMBDA { store(sheared + at, at < local ? load(x + at) : Pack{}); });
        local_frames.hold(sheared);
        if (last) frames.hold(x);
        team::packs(rows * lanes, [&](int at) LAMBDA { store(x + at, last * load(x + at) + (first - last) * load(sheared + at)); });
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
        const bool restrained = periodic || lifted != between;
        if (restrained) {
            float* const copy = shape;
            team::packs(rows * lanes, [&](int at) LAMBDA { store(copy + at, load(current + at)); });
            restrain(copy);
        }
        factor.backward(restrained ? shape : current, shape);
        apply_geometric();
        factor.forward(residual);
        if (restrained) restrain(residual);
        // The three-term recurrence, then one pass over the whole basis for what rounding has left.
        orthogonalise(larger(steps - 1, 0));
        team::packs(lanes, [&](int lane) LAMBDA {
            store(diagonal + steps * lanes + lane, load(weights + steps * lanes + lane));
        });
        if (keeps_orthogonal) orthogonalise(0);
        ++steps;
        normalise(beside + (steps - 1) * lanes, splat(1e-10f));
    }

  private:
    template <bool Across, bool Shear> FUNCTION void apply_direct() {
        const int *const starts = section.geometric_columns.start, *const columns = section.geometric_columns.item;
        const Geometric* const work = geometric;
        const float *const from = shape, x_share = along, y_share = across;
        float *const into = residual, *const shear_into = sheared;
        const int stride = lanes;
        team::grid(rows, stride, [&](int row, int lane) LAMBDA {
            Pack by_x{}, by_y{}, shear{};
            for (int at = starts[row], end = starts[row + 1]; at < end; ++at) {
                const Pack x = load(from + columns[at] * stride + lane);
                by_x += work[at].along * x;
                if (Across) by_y += work[at].across * x;
                if (Shear) shear += work[at].shear * x;
            }
            const Pack order = load(waves.orders + lane);
            store(into + row * stride + lane, x_share * order * order * by_x + y_share * by_y);
            if (Shear) store(shear_into + row * stride + lane, shear);
        });
    }

    ROUTINE void apply_geometric() {
        if (with_shear) apply_direct<true, true>();
        else if (across) apply_direct<true, false>();
        else apply_direct<false, false>();
        if (!with_shear) return;
        // Shear joins even harmonics to odd ones, or in continuous spans each to its own kind.
        constexpr int BLOCK = 8;
        const int stride = lanes, count = rows;
        const float* const coupling = waves.coupling;
        team::grid<Pairs>((count + BLOCK - 1) / BLOCK, stride, [&](int block, int lane) LAMBDA {
            Pairs sum[BLOCK] = {};
            const float* from[BLOCK];
            UNROLL for (int r = 0; r < BLOCK; ++r) from[r] = sheared + smaller(block * BLOCK + r, count - 1) * stride;
            for (int pair = 0; pair < stride / 2; ++pair) {
                const Pairs shares = load<Pairs>(coupling + pair * stride + lane);
                UNROLL for (int r = 0; r < BLOCK; ++r) sum[r] = sum[r] + repeated_pair(from[r] + 2 * pair) * shares;
            }
            UNROLL for (int r = 0; r < BLOCK; ++r)
                if (block * BLOCK + r < count) add_to(residual + (block * BLOCK + r) * stride + lane, periodic ? sum[r] : swapped(sum[r]));
        });
    }

    // into[v][lane] = residual . (the v-th of `vectors` vectors), lane by lane or over all lanes.
    FUNCTION void project(const float* onto, int vectors, float* into) const {
        const int size = rows * lanes, stride = lanes;
        const float* const x = residual;
        team::in_groups(vectors, stride, [&](auto group, int first, int lane) LAMBDA {
            constexpr int COUNT = decltype(group)::count, CHAINS = COUNT < 4 ? 2 : 1;  // two hide the adder's latency
            const float* const other = onto + (long long)first * size;
            Pack sums[CHAINS][COUNT] = {};
            for (int at = lane; at < size; at += stride) {
                const Pack own = load(x + at);
                UNROLL for (int v = 0; v < COUNT; ++v) {
                    sums[0][v] += own * load(other + v * size + at);
                    exchange(sums[0][v], sums[CHAINS - 1][v]);
                }
            }
            UNROLL for (int v = 0; v < COUNT; ++v) store(into + (first + v) * stride + lane, CHAINS > 1 ? sums[0][v] + sums[CHAINS - 1][v] : sums[0][v]);
        });
        if (!coupled) return;
        team::each(vectors, [&](int v) LAMBDA {
            Pack sum{};
            for (int lane = 0; lane < stride; lane += WIDTH) sum += load(into + v * stride + lane);
            const Pack all = splat(lane_sum(sum));
            for (int lane = 0; lane < stride; lane += WIDTH) store(into + v * stride + lane, all);
        });
    }

    ROUTINE void orthogonalise(int oldest) const {
        const int stride = lanes, size = rows * stride;
        team::in_pieces(steps + 1 - oldest, VECTORS_AT_ONCE, [&](int first, int count) LAMBDA {
            const float* const own = vector(oldest + first);
            float* const shares = weights + (oldest + first) * stride;
            project(own, count, shares);
            team::subtract_combination(residual, own, shares, count, size, stride);
        });
    }

    // The residual becomes the next basis vector. A lane that has run out of directions goes on with zeros.
    FUNCTION void normalise(float* lengths, Pack exhausted) const {
        float* next = vector(steps);
        project(residual, 1, lengths);
        team::packs(lanes, [&](int lane) LAMBDA {
            const Pack squared = load(lengths + lane), scale = steps ? load(diagonal + lane) : Pack{};
            const Pack inverse = squared > exhausted * scale * scale + 1e-30f ? inverse_root(squared) : Pack{};
            store(lengths + lane, squared * inverse);
            store(shape + lane, inverse);
        });
        const float *const x = residual, *const inverse = shape;
        const int stride = lanes;
        team::grid(rows, stride, [&](int row, int lane) LAMBDA {
            store(next + row * stride + lane, load(x + row * stride + lane) * load(inverse + lane));
        });
    }
};
