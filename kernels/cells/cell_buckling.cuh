// A cell model's buckling modes, by Lanczos iteration on forces in the inner product of a flexibility.
//
// The stresses push only the unknowns that bend the cells, so the iteration is over the active unknowns alone.
#pragma once
#include "global_mode.cuh"
#include "cell_stiffness.cuh"
#include "tridiagonal.cuh"

constexpr int CELL_MODES = 5, UNDER_PATCH = 4;

// As on the Python side.
struct CellSearch {
    int supports, without, load, modes, is_global;
};

struct BucklingProblem {
    Cells cells;
    Dissection dissection;
    const float *springs, *pinned, *stresses, *patch, *loads, *noise;
    float margin;
    const int* count;
    const CellSearch* searches;

    FUNCTION BucklingProblem(const Rules& rules, Reader reader)
        : cells(rules, reader), dissection(reader), springs(reader.next<float>()),
          pinned(reader.next<float>()), stresses(reader.next<float>()), patch(reader.next<float>()),
          loads(reader.next<float>()), noise(reader.next<float>()), margin(*reader.next<float>()), count(reader.next<int>()), searches(reader.next<CellSearch>()) {}
};

struct CellBuckling {
    static constexpr int MOST_STEPS = 400, CHECKED_EVERY = 3;
    // On a mode's residual, over its root. A lower root is missed with a chance of about this over their gap.
    static constexpr float TOLERANCE = 2e-5f, GLOBAL_TOLERANCE = 1e-3f;
    // Like subpanels make a cluster of roots, which parts quickly only under a shift to just below the lowest.
    static constexpr int SHIFT_AFTER = 27;
    static constexpr float SHIFT_MARGIN = 0.004f, SHIFTABLE = 0.05f, SHIFTED_TOLERANCE = 3e-3f;
    // A difference of flexibilities is blind to most forces, which grow unseen until it is lost in the rounding of
    // either. Before that the iteration starts again from its best shape, until the factor stands still.
    static constexpr float LEAST_DIFFERENCE = 3e-3f, STANDING = 1e-5f;
    static constexpr float REMOTE = 0.01f;  // an inverse factor that need not converge

    TileFactor passive, factors[3];  // without and with the stiffeners' lines held, and under a shift
    CellStiffness stiffness;
    int factorised[2] = {-1, -1};
    float shift = 0;
    int first_active = 0, size = 0;  // the basis and the residual begin at that unknown
    float *residual, *spare, *scaled, *slots, *sloped, *loaded, *forces, *shapes;
    float *weights, *diagonal, *beside, *vectors, *work, *values;
    float share = 0;        // of the flexibility `without` that is kept
    bool drowning = false;  // the last basis vector is near that rounding

    FUNCTION CellBuckling(const Counts& most, Arena& arena) : stiffness(most, most.active_tiles, arena) {
        passive.tiles = arena.cold<float>((long long)(most.tiles - most.active_tiles) * TILE);
        for (TileFactor& factor : factors) factor.tiles = arena.cold<float>((long long)most.active_tiles * TILE);
        spare = arena.hot<float>(most.unknowns);
        scaled = arena.hot<float>(most.unknowns);
        residual = arena.hot<float>(most.unknowns);
        slots = arena.hot<float>(2LL * most.blocks * SLOTS * LANES);
        sloped = arena.cold<float>(3LL * most.blocks * CELL_POINTS * LANES);
        loaded = arena.cold<float>(3LL * most.blocks * CELL_POINTS * LANES);
        forces = arena.cold<float>((MOST_STEPS + 1LL) * most.unknowns);
        shapes = arena.cold<float>((MOST_STEPS + 1LL) * most.unknowns);
        weights = arena.cold<float>(MOST_STEPS * (LANES + 1));
        diagonal = arena.cold<float>(MOST_STEPS * LANES);
        beside = arena.cold<float>(MOST_STEPS * LANES);
        vectors = arena.cold<float>(MOST_STEPS * LANES);
        work = arena.cold<float>(MOST_STEPS * LANES);
        values = arena.cold<float>(LANES);
    }

    // `found` is each search's inverse factors, padded to LANES, and then its shapes.
    FUNCTION void solve(const BucklingProblem& problem, float* found) {
        const int unknowns = problem.cells.sizes.unknowns;
        first_active = problem.dissection.first_active(), size = unknowns - first_active;
        passive.pattern = problem.dissection.passive;
        for (TileFactor& factor : factors) factor.pattern = problem.dissection.active;
        add_patch(problem);
        condense(problem, 0);
        float before = 0;  // the last search's largest inverse factor
        for (int n = 0; n < *problem.count; ++n, found += LANES + CELL_MODES * unknowns) {
            const CellSearch search = problem.searches[n];
            share = 0;
            if (!search.modes) {
                deflect(problem, search, problem.loads + (long long)search.load * unknowns + first_active, found + LANES + first_active);
                complete(found + LANES);
                continue;
            }
            settle_share(search.is_global ? before : 0.0f, [&](float kept) LAMBDA {
                share = search.is_global ? kept : 0;
                return before = iterate(problem, search, found);
            }, problem.margin);
        }
    }

  private:
    // The searches' supports all pin the same in-plane unknowns.
    FUNCTION void condense(const BucklingProblem& problem, int supports) {
        stiffness.condense(problem.cells, problem.dissection, problem.pinned + supports * problem.cells.sizes.unknowns, passive);
        factorised[0] = factorised[1] = -1;
    }

    FUNCTION const TileFactor& factor_for(int supports) const { return factors[shift ? 2 : supports % 2]; }

    ROUTINE void factorise(const BucklingProblem& problem, int supports, const float* stresses) {
        const Counts& sizes = problem.cells.sizes;
        const TilePattern& active = problem.dissection.active;
        stiffness.take(problem.dissection, active);
        stiffness.stiffen(problem.cells, active, stiffness.work, problem.springs + supports * sizes.blocks * LANES, LANES, stresses, shift);
        stiffness.pin(active, problem.pinned + supports * sizes.unknowns, stiffness.work);
        factor_for(supports).eliminate(stiffness.work);
        if (!shift) factorised[supports % 2] = supports;
    }

    FUNCTION void copy(const float* from, float* into) const {
        team::packs(size, [&](int at) LAMBDA { store(into + at, load(from + at)); });
    }

    // The active part of `spare`, from forces to displacements.
    ROUTINE void flex(const BucklingProblem& problem, int supports) {
        if (factorised[supports % 2] != supports) factorise(problem, supports, nullptr);
        factor_for(supports).forward(spare, scaled);
        factor_for(supports).backward(scaled, spare);
    }

    FUNCTION void deflect(const BucklingProblem& problem, const CellSearch& search, const float* force, float* into) {
        float* const moved = spare + first_active;
        copy(force, moved);
        flex(problem, search.supports);
        copy(moved, into);
        if (search.without < 0) return;
        copy(force, moved);
        flex(problem, search.without);
        team::packs(size, [&](int at) LAMBDA { add_to(into + at, (share - 1) * load(moved + at)); });
    }

    // The passive unknowns follow the active ones.
    FUNCTION void complete(float* shape) {
        team::clear(scaled, first_active);
        passive.backward(scaled, shape);
    }

    ROUTINE void add_patch(const BucklingProblem& problem) {
        const Cells& cells = problem.cells;
        team::packs(cells.sizes.unknowns, [&](int at) LAMBDA { store(spare + at, load(problem.patch + at)); });
        if (team::dot(spare, spare, cells.sizes.unknowns) > 0) {
            condense(problem, UNDER_PATCH);
            passive.forward(spare, scaled);
            flex(problem, UNDER_PATCH);
            passive.backward(scaled, spare);
        }
        cells.links.to_plane_slots.multiply(spare, slots);
        cells.each([&](const Cell& cell) LAMBDA {
            ROLLED for (int i = 0; i < 4; ++i)
                cell.strains(slots, i, [&](int j, const Plane& strain) LAMBDA {
                    cell.write(loaded, i, j, cell.read(problem.stresses, i, j) + cells.steel.stress(strain));
                });
        });
    }

    // residual = the forces with which the stresses push a shape further.
    ROUTINE void push(const Cells& cells, const float* stresses, const float* shape) {
        float* const pushed = slots + cells.sizes.blocks * SLOTS * LANES;
        copy(shape, spare + first_active);
        cells.links.to_bending_slots.multiply(spare, slots);
        cells.each([&](const Cell& cell) LAMBDA {
            cell.clear(pushed, 0, SLOTS);
            ROLLED for (int i = 0; i < 4; ++i) {
                cell.slopes(slots, i, [&](int j, const Plane& slope) LAMBDA { cell.write(sloped, i, j, slope); });
                cell.push_slopes(pushed, sloped, i, [&](int j) LAMBDA { return cell.read(stresses, i, j) * splat(-1); });
            }
        });
        team::clear(spare + first_active, size);
        cells.links.to_bending_unknowns.multiply(pushed, spare);
        copy(spare + first_active, residual);
    }

    // Takes basis vectors `oldest` to `newest` out of the residual, and leaves their weights.
    ROUTINE void orthogonalise(int size, int oldest, int newest) {
        float* const parts = weights + MOST_STEPS;
        team::grid(newest + 1 - oldest, LANES, [&](int n, int lane) LAMBDA {
            const float* shape = shapes + (long long)(oldest + n) * size;
            Pack sum{}, second{};
            for (int at = lane; at < size; at += LANES) {
                sum += load(residual + at) * load(shape + at);
                exchange(sum, second);
            }
            store(parts + n * LANES + lane, sum + second);
        });
        team::each(newest + 1 - oldest, [&](int n) LAMBDA {
            Pack sum{};
            for (int lane = 0; lane < LANES; lane += WIDTH) sum += load(parts + n * LANES + lane);
            weights[oldest + n] = lane_sum(sum);
        });
        combine(size, forces + (long long)oldest * size, newest + 1 - oldest, weights + oldest, 1, -1, residual);
    }

    // into += sign * the basis's combination, with weights that lie `pitch` apart.
    static ROUTINE void combine(int size, const float* basis, int count, const float* shares, int pitch, float sign, float* into) {
        constexpr int GROUP = 4;
        for (int first = 0; first < count; first += GROUP) {
            const float* from[GROUP];
            float share[GROUP];
            UNROLL for (int n = 0; n < GROUP; ++n) {
                from[n] = basis + (long long)smaller(first + n, count - 1) * size;
                share[n] = first + n < count ? sign * shares[(first + n) * pitch] : 0;
            }
            team::packs(size, [&](int at) LAMBDA {
                Pack sum = load(into + at);
                UNROLL for (int n = 0; n < GROUP; ++n) sum += share[n] * load(from[n] + at);
                store(into + at, sum);
            });
        }
    }

    // The residual becomes basis vector `step`. Returns its length.
    FUNCTION float append(const BucklingProblem& problem, const CellSearch& search, int step) {
        float *const force = forces + (long long)step * size, *const shape = shapes + (long long)step * size;
        deflect(problem, search, residual, shape);
        const float squared = team::dot(residual, shape, size), length = squared < 0 ? 0 : root(squared);
        drowning = search.without >= 0 && squared < LEAST_DIFFERENCE * team::dot(residual, spare + first_active, size);
        const float inverse = length > 0 ? 1 / length : 0;
        team::packs(size, [&](int at) LAMBDA {
            store(force + at, inverse * load(residual + at));
            store(shape + at, inverse * load(shape + at));
        });
        return length;
    }

    ROUTINE float iterate(const BucklingProblem& problem, const CellSearch& search, float* found) {
        const float* stresses = search.load ? problem.stresses + 3LL * search.load * problem.cells.sizes.blocks * CELL_POINTS * LANES : loaded;
        float tolerance = search.is_global ? GLOBAL_TOLERANCE : TOLERANCE;
        const auto start = [&]() LAMBDA {
            copy(problem.noise + first_active, residual);
            return append(problem, search, 0);
        };
        const auto restart = [&](const float* shape) LAMBDA {
            push(problem.cells, stresses, shape);
            append(problem, search, 0);
        };
        start();
        if (search.without >= 0) restart(shapes);
        int steps = 0, taken = 0, unsettled = 0;
        for (float largest = 0, before_restart = 0;;) {
            push(problem.cells, stresses, shapes + (long long)steps * size);
            orthogonalise(size, larger(steps - 1, 0), steps);
            const float along = weights[steps];
            orthogonalise(size, 0, steps);
            const float length = append(problem, search, steps + 1);
            team::packs(LANES, [&](int lane) LAMBDA {
                store(diagonal + steps * LANES + lane, splat(along));
                store(beside + steps * LANES + lane, splat(length));
            });
            largest = larger(largest, magnitude(along));
            ++steps;
            const bool last = ++taken == MOST_STEPS || !(length > 1e-6f * largest);
            const bool restarting = drowning && steps > 1;
            if (steps % CHECKED_EVERY && !last && !restarting) continue;

            solve_tridiagonal(steps);
            const auto error = [&](int mode) LAMBDA { return length * magnitude(vectors[(steps - 1) * LANES + mode]); };
            unsettled = 0;
            for (int mode = 0; mode < search.modes; ++mode) {
                const float highest = values[mode] + error(mode);
                const bool remote = last && highest < REMOTE * (1 + shift * highest);
                if (search.is_global && highest < NEAR_GLOBAL * values[0]) continue;
                if (!(values[mode] > 0 && error(mode) < tolerance * values[mode])) unsettled |= (remote ? 1 : 256) << mode;
            }
            if (restarting && magnitude(values[0] - before_restart) < STANDING * values[0]) unsettled = 0;
            if (!unsettled || last) break;
            if (restarting) {
                before_restart = values[0];
                team::clear(scaled, size);
                combine(size, shapes, steps, vectors, LANES, 1, scaled);
                restart(scaled);
                steps = 0;
            } else if (search.without < 0 && !shift && steps >= SHIFT_AFTER && error(0) < SHIFTABLE * values[0] && values[search.modes - 1] > 0.9f * values[0]) {
                shift = (1 - SHIFT_MARGIN) / (values[0] + error(0));
                // A shift beyond a root that has been missed leaves no Cholesky factor.
                for (int attempt = 0; attempt < 8; ++attempt, shift *= 0.8f) {
                    factorise(problem, search.supports, stresses);
                    if (start() > 0) break;
                }
                steps = 0, tolerance = SHIFTED_TOLERANCE;
            }
        }
        team::each(search.modes, [&](int mode) LAMBDA {
            found[mode] = unsettled & 256 << mode ? -1 : unsettled & 1 << mode ? 0 : values[mode] / (1 + shift * values[mode]);
        });
        for (int mode = 0; mode < search.modes; ++mode) {
            float* const shape = found + LANES + mode * (first_active + size);
            team::clear(shape + first_active, size);
            combine(size, shapes, steps, vectors + mode, LANES, 1, shape + first_active);
            complete(shape);
        }
        shift = 0;
        return found[0];
    }

    // Its largest eigenpairs, one in each lane.
    ROUTINE void solve_tridiagonal(int steps) {
        team::each(LANES, [&](int lane) LAMBDA { values[lane] = lane; });
        team::grid(1, CELL_MODES, [&](int, int lane) LAMBDA {
            const Tridiagonal matrix{diagonal + lane, beside + lane, steps, LANES};
            const Pack top = matrix.bound(), value = matrix.eigenvalue(load(values + lane), top, 30);
            store(values + lane, value);
            matrix.eigenvector(value, top, vectors + lane, work + lane, LANES);
        });
    }
};
