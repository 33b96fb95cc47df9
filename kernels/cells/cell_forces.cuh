// The internal forces of an imperfect cell model with Marguerre's strains, tension positive.
//
// A state is the unknowns scaled to unit elastic stiffness, and then the shortening, which stands in for their
// part along the load. In-plane displacements count from those that relieve the deflection's stretching.
#pragma once
#include "path.cuh"
#include "plasticity.cuh"
#include "cell_stiffness.cuh"

struct PathSettings {
    Tracing tracing;
    float hardening;
    int preloaded, paths, probes, factorised;
};

struct PathProblem {
    Cells cells;
    Dissection dissection;
    TilePattern membrane;  // the active columns, with the bending unknowns held
    PathSettings settings;
    const float *load, *pressure, *imperfections, *probe_weights;
    const int* probe_cells;

    FUNCTION PathProblem(const Rules& rules, Reader reader)
        : cells(rules, reader), dissection(reader), membrane{reader.next<int>(), reader.next<int>(), dissection.active.first, dissection.active.end},
          settings(*reader.next<PathSettings>()), load(reader.next<float>()), pressure(reader.next<float>()),
          imperfections(reader.next<float>()), probe_weights(reader.next<float>()), probe_cells(reader.next<int>()) {}
};

struct CellForces {
    const PathProblem* problem = nullptr;
    const int room;
    int size = 0, shortening_at = 0, points = 0, evaluations = 0;
    float held = 0;  // the share of the pressure and the residual stress that is on
    TileFactor passive, active, membrane;
    CellStiffness stiffness;
    float *spare, *scaled, *reduced, *relief, *unknowns, *moved, *pushed, *stresses, *bending, *sloped, *initial;
    float *direction, *in_plane_direction, scale = 0;
    History committed, pending;

    FUNCTION CellForces(const Counts& most, Arena& arena) : room(most.unknowns + LANES), stiffness(most, most.membrane_tiles, arena) {
        const long long field = most.blocks * CELL_POINTS * LANES;
        spare = arena.hot<float>(room);
        scaled = arena.hot<float>(room);
        reduced = arena.hot<float>(room);
        relief = arena.hot<float>(room);
        unknowns = arena.hot<float>(room);
        moved = arena.hot<float>(most.blocks * SLOTS * LANES);
        pushed = arena.hot<float>(most.blocks * SLOTS * LANES);
        stresses = arena.cold<float>(3 * field);
        bending = arena.cold<float>(3 * field);
        sloped = arena.cold<float>(3 * field);
        initial = arena.cold<float>(3 * field);
        direction = arena.cold<float>(room);
        in_plane_direction = arena.cold<float>(room);
        committed = {arena.cold<float>(3 * LAYERS * field), arena.cold<char>(field / WIDTH)};
        pending = {arena.cold<float>(3 * LAYERS * field), arena.cold<char>(field / WIDTH)};
    }

    // `factors` stay from one launch to the next.
    ROUTINE void prepare(const PathProblem& given, float* factors) {
        const Cells& cells = given.cells;
        const Dissection& dissection = given.dissection;
        problem = &given, shortening_at = cells.sizes.unknowns, size = shortening_at + LANES;
        points = cells.sizes.blocks * CELL_POINTS * LANES;
        const long long first_active = (long long)dissection.passive.tiles() * TILE;
        passive = {dissection.passive, factors}, active = {dissection.active, factors + first_active};
        membrane = {given.membrane, factors + (long long)cells.sizes.tiles * TILE};
        if (!given.settings.factorised) {
            stiffness.condense(cells, dissection, nullptr, passive);
            stiffness.take(dissection, given.membrane);
            membrane.eliminate(stiffness.work);
            stiffness.stiffen(cells, dissection.active, stiffness.condensed + first_active, cells.properties + SPRING * LANES, PROPERTIES * LANES);
            active.eliminate(stiffness.condensed + first_active);
        }
        scale = find_direction(active, direction);
        find_direction(membrane, in_plane_direction);
    }

    ROUTINE void reset(const float* imperfection) {
        held = 0;
        team::each(points / WIDTH, [&](int pack) LAMBDA { committed.yielded[pack] = 0; });
        problem->cells.links.to_bending_slots.multiply(imperfection, moved);
        problem->cells.each([&](const Cell& cell) LAMBDA {
            ROLLED for (int i = 0; i < 4; ++i)
                cell.slopes(moved, i, [&](int j, const Plane& slope) LAMBDA { cell.write(initial, i, j, slope); });
        });
    }

    // The force on the shortening, at `shortening_at`, is the load factor that the state carries.
    ROUTINE void evaluate(const float* state, float* forces) {
        ++evaluations;
        const Links& links = problem->cells.links;
        const int count = shortening_at, first_active = problem->dissection.first_active();
        const float shortening = state[count];
        const float along = shortening - team::sum(count, [&](int at) LAMBDA {
            return load(state + at) * load(direction + at);
        });
        team::packs(count, [&](int at) LAMBDA {
            store(scaled + at, scale * (load(state + at) + along * load(direction + at)));
        });
        active.backward(scaled, unknowns);
        links.to_bending_slots.multiply(unknowns, moved);
        stretch();
        condense();
        relieve();
        // One pass over the passive columns serves both the state and its relief.
        team::packs(first_active, [&](int at) LAMBDA { add_to(scaled + at, load(reduced + at)); });
        each_active([&](int at) LAMBDA { add_to(unknowns + at, load(relief + at)); });
        passive.backward(scaled, unknowns);
        links.to_plane_slots.multiply(unknowns, moved);
        yield();
        condense();
        // Likewise for the forces, since `turn` adds none on an in-plane unknown.
        team::packs(first_active, [&](int at) LAMBDA { store(forces + at, load(reduced + at)); });
        each_active([&](int at) LAMBDA { store(scaled + at, load(spare + at) - held * load(problem->pressure + at)); });
        relieve();
        passive.backward(reduced, relief);
        links.to_plane_slots.multiply(relief, moved);
        turn();
        links.to_bending_unknowns.multiply<true>(pushed, scaled);
        active.forward(scaled, forces);
        const float inverse = 1 / scale, factor = inverse * team::dot(forces, direction, count);
        team::packs(count, [&](int at) LAMBDA { store(forces + at, inverse * load(forces + at) - factor * load(direction + at)); });
        team::once([&]() LAMBDA { forces[count] = factor; });
    }

    FUNCTION void commit() { exchange(committed, pending); }
    FUNCTION int largest_size() const { return room; }
    FUNCTION bool preloaded() const { return problem->settings.preloaded; }
    FUNCTION float modulus() const { return problem->cells.steel.modulus; }

    // The rest are of the last evaluation. This keeps its unknowns and then its membrane stresses.
    ROUTINE void keep(float* into) const {
        team::packs(shortening_at, [&](int at) LAMBDA { store(into + at, load(unknowns + at)); });
        team::packs(3 * points, [&](int at) LAMBDA { store(into + shortening_at + at, load(stresses + at)); });
    }

    ROUTINE float largest_rotation() const {
        Pack peak{};
        team::grid(points / LANES, LANES, [&](int point, int lane) LAMBDA {
            const Pack x = load(sloped + 3 * point * LANES + lane), y = load(sloped + (3 * point + 1) * LANES + lane);
            peak = larger(peak, x * x + y * y);
        });
        return root(team::largest(peak));
    }

    // Of the mid-surface. With probes, the first-yield criterion takes the place of this limit.
    ROUTINE float largest_plastic_strain() const {
        if (problem->settings.probes) return STRAIN_LIMIT * first_yield_criterion();
        const KinematicHardening hardening(problem->cells.steel.poisson, problem->settings.hardening);
        Pack peak{};
        team::grid(points / LANES, LANES, [&](int point, int lane) LAMBDA {
            const int at = point * LANES + lane;
            if (!pending.yielded[at / WIDTH]) return;
            const float* own = problem->cells.properties + point / CELL_POINTS * PROPERTIES * LANES + lane;
            const Pack share = load(own + GAUGED * LANES) * load(own + STRENGTH * LANES);
            const Stress strain = hardening.plastic_strain(Stress::read(pending.layer(at, LAYERS / 2, points), History::pitch(points)));
            peak = larger(peak, share * share * strain.dot(strain));
        });
        return root(team::largest(peak)) / modulus();
    }

  private:
    static FUNCTION Plane plane(const Stress& stress) { return {stress.x(), stress.y(), stress.xy()}; }

    template <class F> FUNCTION void each_active(F body) const {
        const int first = problem->dissection.first_active();
        team::packs(shortening_at - first, [&](int at) LAMBDA { body(first + at); });
    }

    FUNCTION float find_direction(const TileFactor& rest, float* into) {
        const int count = shortening_at;
        team::packs(count, [&](int at) LAMBDA { store(spare + at, load(problem->load + at)), store(into + at, Pack{}); });
        passive.forward(spare, into);
        rest.forward(spare, into);
        const float length = root(team::dot(into, into, count));
        const float inverse = length > 0 ? 1 / length : 0;  // a pressure has no part in the plane
        team::packs(count, [&](int at) LAMBDA { store(into + at, inverse * load(into + at)); });
        return length;
    }

    // Takes the forces on the in-plane unknowns through the passive columns: into `reduced` there, and `spare` beyond.
    ROUTINE void condense() {
        each_active([&](int at) LAMBDA { store(spare + at, Pack{}); });
        problem->cells.links.to_plane_unknowns.multiply(pushed, spare);
        passive.forward(spare, reduced);
    }

    // The in-plane displacements that best cancel those forces, with no work by the loads: their active part in
    // `relief`, and in `reduced` what the passive columns need for the rest.
    ROUTINE void relieve() {
        each_active([&](int at) LAMBDA { store(reduced + at, Pack{}), store(relief + at, Pack{}); });
        membrane.forward(spare, reduced);
        const float along = team::dot(reduced, in_plane_direction, shortening_at);
        team::packs(shortening_at, [&](int at) LAMBDA { store(reduced + at, along * load(in_plane_direction + at) - load(reduced + at)); });
        membrane.backward(reduced, relief);
    }

    // The stresses of the deflection alone, and their forces in the plane.
    ROUTINE void stretch() {
        const Steel steel = problem->cells.steel;
        problem->cells.each([&](const Cell& cell) LAMBDA {
            cell.clear(pushed, U_SLOT, SLOTS);
            ROLLED for (int i = 0; i < 4; ++i) {
                cell.slopes(moved, i, [&](int j, const Plane& added) LAMBDA {
                    const Plane start = cell.read(initial, i, j), mean = start + added * splat(0.5f);
                    cell.write(sloped, i, j, start + added);
                    cell.write(stresses, i, j, steel.stress({added.x * mean.x + added.xy * mean.xy, added.y * mean.y, added.x * mean.y + added.y * mean.x}));
                });
                cell.push_strains(pushed, i, [&](int j) LAMBDA { return cell.read(stresses, i, j); });
            }
        });
    }

    // The stresses that the steel carries, and their forces but for those through the slopes.
    ROUTINE void yield() {
        const Steel steel = problem->cells.steel;
        const KinematicHardening hardening(problem->cells.steel.poisson, problem->settings.hardening);
        const History before = committed, after = pending;
        const bool elastic = problem->settings.probes;
        problem->cells.each([&](const Cell& cell) LAMBDA {
            const Pack strength = elastic ? splat(1e6f) : cell.property(STRENGTH), per_strength = 1.0f / strength;
            const Pack lever = 0.5f * cell.property(THICKNESS), residual = held * cell.property(RESIDUAL);
            cell.clear(pushed, 0, SLOTS);
            ROLLED for (int i = 0; i < 4; ++i) {
                cell.curvatures(moved, i, [&](int j, const Plane& curvature) LAMBDA {
                    cell.write(bending, i, j, steel.stress(curvature) * lever);
                });
                cell.strains(moved, i, [&](int j, const Plane& strain) LAMBDA {
                    cell.write(stresses, i, j, cell.read(stresses, i, j) + steel.stress(strain) + Plane{residual, Pack{}, Pack{}});
                });
                ROLLED for (int j = 0; j < 4; ++j) {
                    const Plane s = cell.read(stresses, i, j) * per_strength, b = cell.read(bending, i, j) * per_strength;
                    const Stress mid = Stress::of(s.x, s.y, s.xy), face = Stress::of(b.x, b.y, b.xy);
                    Stress mean = mid, moment = face;
                    integrate_layers(mean, moment, hardening.ratio, before, after, (cell.block * CELL_POINTS + 4 * i + j) * LANES + cell.lane, points);
                    cell.write(stresses, i, j, plane(hardening.blend(mean, mid)) * strength);
                    cell.write(bending, i, j, plane(hardening.blend(moment, face.times(1.0f / 3))) * strength);
                }
                cell.push_strains(pushed, i, [&](int j) LAMBDA { return cell.read(stresses, i, j); });
                cell.push_curvatures(pushed, i, [&](int j) LAMBDA { return cell.read(bending, i, j) * lever; });
                const Pack spring = cell.rules.weight[i] * cell.property(SPRING) * cell.property(HALF_LENGTH);
                cell.push_sway(pushed, 0, i, spring * cell.sway(moved, 0, i));
            }
        });
    }

    // Adds the forces through the slopes, of the stresses less what the relief in `moved` takes off them.
    ROUTINE void turn() {
        const Steel steel = problem->cells.steel;
        problem->cells.each([&](const Cell& cell) LAMBDA {
            ROLLED for (int i = 0; i < 4; ++i) {
                Plane relieved[4];
                cell.strains(moved, i, [&](int j, const Plane& strain) LAMBDA {
                    relieved[j] = cell.read(stresses, i, j) + steel.stress(strain);
                });
                cell.push_slopes(pushed, sloped, i, [&](int j) LAMBDA { return relieved[j]; });
            }
        });
    }

    // Beju's equation 3-23. `bending` holds a third of the stress at the face.
    FUNCTION float first_yield_criterion() const {
        float peak = 0;
        team::each(problem->settings.probes, [&](int probe) LAMBDA {
            const int cell = problem->probe_cells[probe];
            const auto squared = [&](const float* field) LAMBDA {
                const float* from = field + cell / LANES * CELL_POINTS * 3 * LANES + cell % LANES;
                float x = 0, y = 0, xy = 0;
                for (int point = 0; point < CELL_POINTS; ++point, from += 3 * LANES) {
                    const float weight = problem->probe_weights[probe * CELL_POINTS + point];
                    x += weight * from[0], y += weight * from[LANES], xy += weight * from[2 * LANES];
                }
                return x * x - x * y + y * y + 3 * xy * xy;
            };
            peak = larger(peak, squared(stresses) + 3 * root(squared(bending)) / 1.5f);
        });
        return team::largest(splat(peak));
    }
};
