// One panel's lowest buckling modes, its local mode and its global mode.
#pragma once
#include "lanczos.cuh"
#include "tridiagonal.cuh"

constexpr int MODES = 3, LOCAL = MODES, GLOBAL = MODES + 1, REPORTED = MODES + 2;

struct BucklingResult {
    float inverse_factor[REPORTED];  // 0: no such mode
    float global[REPORTED];          // 1 if a stiffener deflects at least half as far as the plate
    float converged;
};

struct Buckling {
    static constexpr float TOLERANCE = 5e-5f;   // on a mode's residual, which bounds its error when two roots nearly meet
    static constexpr float ROUGH = 0.02f;       // enough to tell that a mode is not the global one
    static constexpr float REACH = 4;           // no global mode lies further below the condensed one
    static constexpr float FURTHEST = 16;       // above the local mode, the condensed one stands for the global
    static constexpr float COUPLED_REACH = 2;   // under shear, the search keeps this near to the condensed mode
    static constexpr int COUPLED_SEARCH = 16;   // and to this many modes
    static_assert(COUPLED_SEARCH == LANES, "under shear, one row of lanes holds all the ranks");

    struct Candidate {
        float value = 0;
        int rank = 0, lane = 0;
    };

    const Section& section;
    const Element* elements;
    Lanczos lanczos;
    const int rows, lanes;
    Point<double>* points;
    double* scratch;
    float *values, *residuals, *condensed, *peaks, *ritz, *work, *sampled;
    const Geometry* geometry = nullptr;
    Candidate lowest[MODES], global;
    float least_global = 0, depth = 1;

    FUNCTION Buckling(const Section& section, const Element* elements, const float* waves, int lanes,
                      int capacity, Arena& arena)
        : section(section), elements(elements), lanczos(section, waves, lanes, capacity, arena),
          rows(section.bending.size), lanes(lanes) {
        values = arena.hot<float>(lanes);
        residuals = arena.hot<float>(lanes);
        condensed = arena.hot<float>(lanes);
        peaks = arena.hot<float>(2 * BucklingWaves::SAMPLES_PER_HARMONIC * 2 * lanes);
        points = arena.cold<Point<double>>(section.first_point[section.strips]);
        scratch = arena.cold<double>(lanczos.factor.scratch_doubles());
        work = arena.cold<float>(capacity * lanes);
        sampled = arena.cold<float>(rows * BucklingWaves::SAMPLES_PER_HARMONIC * lanes);
        const long long uncoupled = smaller(capacity, rows);
        ritz = arena.cold<float>(larger(uncoupled * uncoupled, (long long)capacity) * lanes);
    }

    // `shapes` is [REPORTED][row][lane], each scaled to a largest displacement of 1; or null if not wanted.
    // With `lowest_only` the first mode alone is reported. Without the long edges' supports that is the
    // condensed mode, which is the column's; the free edges of the plate would buckle before it.
    ROUTINE void solve(const Panel& panel, const Geometry* strips, bool lowest_only, BucklingResult* result,
                       float* shapes) {
        geometry = strips;
        tabulate(section, elements, panel, geometry, points);
        lanczos.factor.factorise(section, panel, points, lanczos.waves.orders, int(panel.held) & ~HELD_STRAIGHT, 0,
                                 scratch);
        lanczos.assemble(panel, points);
        BucklingResult found = {};
        const auto report = [&](int slot, Candidate mode) LAMBDA {
            found.inverse_factor[slot] = mode.value;
            if (shapes) found.global[slot] = write_shape(mode, shapes + slot * rows * lanes);
        };
        bool converged = true, seek_global = false;
        const int lifts = lowest_only ? 0 : section.lifts, modes = lowest_only ? 1 : MODES;
        if (lifts) {
            // Under shear the modes come in close pairs, and the lower may be the slower to appear.
            const bool coupled = lanczos.coupled;
            lanczos.start(0, rows - lifts, 0);
            converged &= find(coupled ? 2 : 1, false);
            report(LOCAL, lowest[0]);
            // Shear does no work on the shapes that the lifts alone would give, so there the plate follows them.
            if (coupled) lanczos.start(0, rows, rows - lifts);
            else lanczos.start(rows - lifts, lifts, 0);
            converged &= find(1, false);
            report(GLOBAL, lowest[0]);
            least_global = coupled ? lowest[0].value / COUPLED_REACH : found.inverse_factor[LOCAL] / FURTHEST;
            depth = root(clamp(found.inverse_factor[LOCAL] / (lowest[0].value + 1e-30f), 1.0f, FURTHEST));
            team::packs(lanes, [&](int lane) LAMBDA {
                store(condensed + lane, lanczos.coupled ? splat(lowest[0].value) : load(values + lane));
            });
            seek_global = true;
        }
        const int active = section.lifts && !(int(panel.held) & HELD_SUPPORTED) ? section.lifts : rows;
        lanczos.start(rows - active, active, 0);
        converged &= find(modes, seek_global);
        for (int mode = 0; mode < modes; ++mode) report(mode, lowest[mode]);
        if (seek_global && global.value > least_global) report(GLOBAL, global);
        found.converged = converged;
        team::once([&]() LAMBDA { *result = found; });
    }

  private:
    FUNCTION bool find(int modes, bool seek_global) {
        const int most = lanczos.most_steps();
        // Examining costs more than stepping when the global mode lies many ranks deep.
        const int first_target = lanczos.coupled ? 12 + 6 * modes : seek_global ? int(8 * depth) : 8;
        for (int target = first_target;; target += larger(target / 3, 3)) {
            while (lanczos.steps < smaller(target, most)) lanczos.advance();
            if (examine(modes, seek_global)) return true;
            if (lanczos.steps == most) return most < lanczos.capacity;
        }
    }

    FUNCTION int columns() const { return lanczos.coupled ? COUPLED_SEARCH : lanes; }
    FUNCTION float* ritz_vectors(int rank) const { return ritz + (long long)rank * lanczos.steps * lanes; }

    // Fills `values`, `residuals` and the Ritz vectors: of one rank in each harmonic, or of each rank under shear.
    ROUTINE void extract(int rank) {
        const int steps = lanczos.steps;
        team::packs(columns(), [&](int lane) LAMBDA {
            const Tridiagonal matrix{lanczos.diagonal + lane, lanczos.beside + lane, steps, lanes};
            const Pack top = matrix.bound();
            const Pack value = matrix.eigenvalue(lanczos.coupled ? load(lanczos.waves.orders + lane) - 1.0f : splat(rank), top, 24);
            float* vector = ritz_vectors(rank) + lane;
            matrix.eigenvector(value, top, vector, work + lane, lanes);
            const int last = (steps - 1) * lanes;
            store(values + lane, value > 1e-5f * top ? value : Pack{});
            store(residuals + lane, magnitude(load(vector + last)) * load(lanczos.beside + last + lane));
        });
    }

    // Picks the wanted modes from the Ritz pairs, and tells whether any unconverged pair could displace them.
    ROUTINE bool examine(int modes, bool seek_global) {
        for (Candidate& mode : lowest) mode = {};
        global = {least_global};
        float doubt = 0, global_doubt = 0;
        const bool coupled = lanczos.coupled;
        for (int rank = 0; rank < (coupled ? 1 : lanczos.steps); ++rank) {
            extract(rank);
            if (coupled && values[0] > COUPLED_REACH * condensed[0]) seek_global = false;
            bool measured = false, deeper = false;
            for (int lane = 0; lane < columns(); ++lane) {
                const Candidate candidate{values[lane], rank, lane};
                const float residual = residuals[lane], reach = candidate.value + residual;
                const bool converged = residual <= TOLERANCE * candidate.value;
                Candidate moved = candidate;
                for (int mode = 0; mode < modes; ++mode)
                    if (moved.value > lowest[mode].value) exchange(moved, lowest[mode]);
                if (!converged && (!coupled || lane < modes)) doubt = larger(doubt, reach);
                deeper |= candidate.value > lowest[modes - 1].value;
                if (!seek_global || reach <= global.value || REACH * condensed[lane] <= global.value) continue;
                bool is_global = false;
                if (candidate.value > global.value && (!coupled || (global.value == least_global && global_doubt == 0))) {
                    if (coupled) measure(candidate);
                    else if (!measured) measure_rank(rank);
                    measured = true;
                    is_global = coupled ? peaks[0] >= peaks[1] / 2 : peaks[lane] >= peaks[lanes + lane] / 2;
                }
                if (is_global) global = candidate;
                if (is_global ? !converged : residual > ROUGH * candidate.value)
                    global_doubt = larger(global_doubt, smaller(reach, REACH * condensed[lane]));
                deeper |= candidate.value > global.value;
            }
            team::barrier();
            if (!deeper) break;
        }
        const auto settled = [](float doubt, float value) LAMBDA { return doubt == 0 || doubt < value; };
        return settled(doubt, lowest[modes - 1].value) && settled(global_doubt, global.value);
    }

    // lanczos.shape = the Ritz vectors whose weight in each step is weight(step, lane).
    template <class F> FUNCTION void combine(F weight) {
        const int steps = lanczos.steps;
        lanczos.to_shape([&](int at) LAMBDA {
            Pack sum{};
            const int lane = at % lanes;
            for (int step = 0; step < steps; ++step) sum += weight(step, lane) * load(lanczos.vector(step) + at);
            return sum;
        });
    }

    // Lane by lane, the largest lift, plate deflection and squared displacement of `shape`, into three rows of `peaks`.
    ROUTINE void measure_lanes(const float* shape, int width) {
        team::barrier();
        team::packs(width, [&](int lane) LAMBDA {
            Pack lift{}, plate{}, anywhere{};
            for (int row = rows - section.lifts; row < rows; ++row)
                lift = larger(lift, magnitude(load(shape + row * width + lane)));
            for (int strip = 0; strip < section.strips; ++strip) {
                const int kind = section.kind[strip];
                Pack mixed[Q_SLOTS + 1] = {}, peak{};
                UNROLL for (int slot = 0; slot < Q_SLOTS; ++slot) {
                    const Pack q = load(shape + section.q_rows[strip * Q_SLOTS + slot] * width + lane);
                    UNROLL for (int n = 0; n <= SWAY; ++n) mixed[n] += float(geometry[strip].mix[n][slot]) * q;
                }
                for (int sample = 0; sample < SAMPLES; ++sample) {
                    Pack w{};
                    UNROLL for (int n = 0; n < Q_SLOTS; ++n) w += float(elements[kind].samples[sample][n]) * mixed[n];
                    peak = larger(peak, magnitude(w));
                }
                if (kind == PLATE) plate = larger(plate, peak);
                anywhere = larger(anywhere, peak * peak + mixed[SWAY] * mixed[SWAY]);
            }
            store(peaks + lane, lift);
            store(peaks + width + lane, plate);
            store(peaks + 2 * width + lane, anywhere);
        });
    }

    ROUTINE void measure_rank(int rank) {
        const float* weights = ritz_vectors(rank);
        combine([&](int step, int lane) LAMBDA { return load(weights + step * lanes + lane); });
        measure_lanes(lanczos.shape, lanes);
    }

    // Leaves one mode in lanczos.shape, and its three measures over the whole panel in peaks[0..2].
    ROUTINE void measure(Candidate mode) {
        const float* weights = ritz_vectors(mode.rank) + mode.lane;
        const bool coupled = lanczos.coupled;
        combine([&](int step, int lane) LAMBDA {
            const Pack weight = splat(weights[step * lanes]);
            return coupled ? weight : load(lanczos.waves.orders + lane) == float(mode.lane + 1) ? weight : Pack{};
        });
        const int width = coupled ? BucklingWaves::SAMPLES_PER_HARMONIC * lanes : lanes;
        if (coupled)
            team::grid(rows, width, [&](int row, int lane) LAMBDA {
                Pack sum{}, second{};
                for (int m = 0; m < lanes; ++m) {
                    sum += lanczos.shape[row * lanes + m] * load(lanczos.waves.sampled + m * width + lane);
                    exchange(sum, second);
                }
                store(sampled + row * width + lane, sum + second);
            });
        measure_lanes(coupled ? sampled : lanczos.shape, width);
        float overall[3];
        for (int n = 0; n < 3; ++n) {
            Pack peak{};
            team::packs(width, [&](int lane) LAMBDA { peak = larger(peak, load(peaks + n * width + lane)); });
            overall[n] = team::largest(peak);
        }
        team::once([&]() LAMBDA {
            peaks[0] = overall[0];
            peaks[1] = overall[1];
            peaks[2] = coupled ? overall[2] : 2 * overall[2];  // a lone harmonic peaks at the root of 2
        });
    }

    ROUTINE bool write_shape(Candidate mode, float* to) {
        if (mode.value == 0) {
            team::clear(to, rows * lanes);
            return false;
        }
        measure(mode);
        const float scale = 1 / root(peaks[2]);
        const bool is_global = peaks[0] >= peaks[1] / 2;
        team::packs(rows * lanes, [&](int at) LAMBDA { store(to + at, scale * load(lanczos.shape + at)); });
        return is_global;
    }
};
