// One panel's searches: its lowest buckling modes under some supports and stresses, and static deflections.
#pragma once
#include "global_mode.cuh"
#include "lanczos.cuh"
#include "tridiagonal.cuh"

constexpr int MOST_MODES = 5;

// As on the Python side.
constexpr int AS_GIVEN = 0, LOCAL = 1, GLOBAL = 2, CONDENSED = 3, COLUMN = 4;
struct Search {
    int restraint, sigma_x, sigma_y, tau, modes;
};

struct Buckling {
    // On a mode's residual, over its root. A lower root is missed with a chance of about this over their gap, until
    // enough steps have brought it out. Like subpanels make a cluster of roots, and in the end any mix of them serves.
    static constexpr float EARLY_TOLERANCE = 2e-5f, SHAPE_TOLERANCE = 5e-5f, FACTOR_TOLERANCE = 3e-4f, CLUSTERED_TOLERANCE = 2e-3f;
    static constexpr int EARLY_STEPS = 48, CLUSTERED_STEPS = 120;
    static constexpr int LOOSE_STEPS = 90;  // by then the copies of other roots are in the way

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
    float *values, *residuals, *ritz, *work;
    Candidate lowest[MOST_MODES];

    FUNCTION Buckling(const Section& section, const Element* elements, const float* waves, int lanes, bool periodic,
                      int capacity, Arena& arena)
        : section(section), elements(elements), lanczos(section, waves, lanes, periodic, capacity, arena),
          rows(section.bending.size), lanes(lanes) {
        values = arena.hot<float>(lanes);
        residuals = arena.hot<float>(lanes);
        points = arena.cold<Point<double>>(section.first_point[section.strips]);
        scratch = arena.cold<double>(lanczos.scratch_doubles());
        work = arena.cold<float>(capacity * lanes);
        ritz = arena.cold<float>((long long)MOST_MODES * capacity * lanes);
    }

    // Each search fills a slot of `inverse_factors` for each mode, with -1 if it did not converge. `shapes` is
    // [slot][unknown][lane], or null if not wanted; a static search finds its forces there.
    ROUTINE void solve(const Panel& panel, const Geometry* geometry, const double* springs, const Search* searches,
                       int count, const int* wanted, float* inverse_factors, float* shapes) {
        tabulate(section, elements, panel, geometry, points, false);
        lanczos.assemble({section, elements, geometry, points}, panel, scratch);
        float local = 0;
        for (int n = 0, slot = 0, factorised = -1; n < count; slot += larger(searches[n++].modes, 1)) {
            if (!wanted[n]) continue;
            const Search search = searches[n];
            const int column = search.restraint == COLUMN && has_edges();
            if (factorised != column) {
                const int held = int(panel.held) & (column ? HELD_ALWAYS : ~HELD_STRAIGHT);
                lanczos.factorise(panel, {springs, 1, column ? HELD_CLAMPED : 0}, held, factorised >= 0, scratch);
                factorised = column;
            }
            float* const shape = shapes ? shapes + (long long)slot * rows * lanes : nullptr;
            const bool follows = section.lifts && search.restraint >= CONDENSED;
            lanczos.select(search.sigma_x, search.sigma_y && panel.sigma_y != 0, search.tau && panel.tau != 0, search.restraint != LOCAL, !follows);
            if (!search.modes) {
                section.to_rows(shape, lanczos.residual, lanes);
                lanczos.deflect(lanczos.residual);
                section.to_shape(lanczos.residual, shape, lanes);
                continue;
            }
            const bool shaped = shape && search.sigma_x && search.sigma_y && search.tau;
            const float tolerance = shaped && search.restraint != GLOBAL ? SHAPE_TOLERANCE : FACTOR_TOLERANCE;
            bool converged = true;
            settle_share(search.restraint == GLOBAL ? local : 0, [&](float share) LAMBDA {
                if (search.restraint == GLOBAL) lanczos.between = root(share);
                converged = find(search.modes, tolerance, search.restraint == GLOBAL ? NEAR_GLOBAL : 0, shaped);
                return converged ? lowest[0].value : 0;
            }, panel.global_margin);
            if (search.restraint == LOCAL) local = lowest[0].value;
            for (int mode = 0; mode < search.modes; ++mode) {
                const float value = converged ? lowest[mode].value : -1;
                team::once([&]() LAMBDA { inverse_factors[slot + mode] = value; });
                if (shaped && value > 0) write_shape(lowest[mode], shape + mode * rows * lanes);
            }
        }
    }

  private:
    // A wide field has none to release.
    FUNCTION bool has_edges() const {
        const Pattern& pattern = section.bending;
        int marks = 0;
        for (int row = 0; row < rows; ++row) marks |= pattern.held[pattern.condensed + row];
        return marks;
    }

    // Before which a search has seldom converged. With the plate all but rigid, few shapes are left.
    FUNCTION int first_check(int modes, float near) const {
        if (lanczos.coupled) return near ? 10 : 8 + 6 * modes;
        if (near) return lanczos.between < 0.1f ? 5 : 8;
        return section.lifts ? 10 : 8;
    }

    // A mode below the share `near` of the first need not converge.
    ROUTINE bool find(int modes, float tolerance, float near, bool shaped) {
        const int most = lanczos.most_steps(), loose_steps = smaller(LOOSE_STEPS, most / 2);
        lanczos.keeps_orthogonal = shaped || modes > 1 || loose_steps < 2 * first_check(modes, near);
        lanczos.start();
        for (int target = first_check(modes, near);; target += larger(target / 4, 3)) {
            while (lanczos.steps < smaller(target, most)) lanczos.advance();
            const bool early = lanczos.steps < EARLY_STEPS && !near, clustered = lanczos.steps > CLUSTERED_STEPS;
            if (examine(modes, early ? EARLY_TOLERANCE : clustered ? CLUSTERED_TOLERANCE : tolerance, near)) return true;
            if (lanczos.steps == most) return most < lanczos.capacity;
            if (!lanczos.keeps_orthogonal && lanczos.steps > loose_steps) {
                lanczos.keeps_orthogonal = true;
                lanczos.start();
            }
        }
    }

    FUNCTION float* ritz_vectors(int rank) const { return ritz + (long long)rank * lanczos.steps * lanes; }

    // Fills `values`, `residuals` and the Ritz vectors: of one rank in each harmonic, or if coupled of each rank.
    ROUTINE void extract(int rank) {
        const int steps = lanczos.steps;
        team::packs(lanczos.coupled ? LANES : lanes, [&](int lane) LAMBDA {
            const Tridiagonal matrix{lanczos.diagonal + lane, lanczos.beside + lane, steps, lanes};
            const Pack top = matrix.bound();
            const Pack value = matrix.eigenvalue(lanczos.coupled ? load(lanczos.waves.numbers + lane) : splat(rank), top, 24);
            float* vector = ritz_vectors(rank) + lane;
            matrix.eigenvector(value, top, vector, work + lane, lanes);
            const int last = (steps - 1) * lanes;
            store(values + lane, value > 1e-5f * top ? value : Pack{});
            store(residuals + lane, magnitude(load(vector + last)) * load(lanczos.beside + last + lane));
        });
    }

    // Picks the wanted modes from the Ritz pairs, and tells whether no unconverged pair could displace them.
    ROUTINE bool examine(int modes, float tolerance, float near) {
        for (Candidate& mode : lowest) mode = {};
        float doubt = 0;
        const bool coupled = lanczos.coupled;
        for (int rank = 0; rank < (coupled ? 1 : smaller(modes, lanczos.steps)); ++rank) {
            extract(rank);
            bool deeper = false;
            for (int lane = 0; lane < (coupled ? modes : lanes); ++lane) {
                const float value = values[lane], residual = residuals[lane];
                Candidate moved{value, rank, lane};
                for (int mode = 0; mode < modes; ++mode)
                    if (moved.value > lowest[mode].value) exchange(moved, lowest[mode]);
                if (!(residual <= tolerance * value)) doubt = larger(doubt, value + residual);
                deeper |= value > lowest[modes - 1].value;
            }
            team::barrier();
            if (!deeper) break;
        }
        return doubt == 0 || doubt < larger(lowest[modes - 1].value, near * lowest[0].value);
    }

    ROUTINE void write_shape(Candidate mode, float* shape) {
        float* const to = lanczos.residual;
        const float* weights = ritz_vectors(mode.rank) + mode.lane;
        const int steps = lanczos.steps;
        const bool coupled = lanczos.coupled;
        team::packs(rows * lanes, [&](int at) LAMBDA {
            Pack sum{};
            for (int step = 0; step < steps; ++step) sum += weights[step * lanes] * load(lanczos.vector(step) + at);
            if (!coupled) sum = load(lanczos.waves.numbers + at % lanes) == float(mode.lane) ? sum : Pack{};
            store(to + at, sum);
        });
        lanczos.restrain(to);
        lanczos.factor.backward(to, to);
        section.to_shape(to, shape, lanes);
    }
};
