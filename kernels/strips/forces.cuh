// The internal forces of an imperfect panel with Marguerre's strains, tension positive.
//
// A state is [bending rows][in-plane rows][shortening and mean strains, padded to LANES], all scaled to unit elastic
// stiffness. Under a pressure alone the shortening is the deflection that the pressure works on.
#pragma once
#include "frames.cuh"
#include "membrane.cuh"
#include "plasticity.cuh"

struct Forces {
    // The frames' reactions dwarf what is left. On a finer mesh their rounding must be taken out in a second pass.
    static constexpr int ROUGH_STATIONS = 32;

    const Section& section;
    const PathWaves waves;
    Membrane membrane;
    Factor factor;
    const Frames frames;
    const int rows, point_count;
    const Fields deflections;  // of `along`: each bending unknown's slope along x, its value and its curvature
    const int bending_size, shortening_at, size;
    float *stresses, *along, *q, *bending, *slopes, *initial_slopes;
    float *springs, *pressure, *pressure_direction, *carried, *posts;
    History committed, pending;
    Point<double>* exact;
    double* scratch;
    int evaluations = 0;
    float hardening = 0, held = 0;  // the second: the share of the pressure and the residual stress that is on
    bool pressure_alone = false, has_preload = false, keeps_stresses = false;

    FUNCTION Forces(const Section& section, const float* table, int stations, bool periodic, Arena& arena)
        : section(section), waves(table, stations, periodic), membrane(section, waves, arena),
          factor{section.bending, stations}, frames(factor, section.bending.size, periodic, arena),
          rows(section.bending.size), point_count(section.first_point[section.strips]),
          deflections{padded_rows(rows), 1}, bending_size(rows * stations),
          shortening_at(bending_size + membrane.size), size(shortening_at + LANES) {
        const int field = membrane.field_size();
        stresses = arena.hot<float>(3 * field);
        along = arena.hot<float>(3 * deflections.rows * stations);
        q = arena.hot<float>(bending_size);
        membrane.allocate_tables(arena);
        factor.lower = arena.hot<float>(section.bending.entries * stations);
        bending = arena.hot<float>(3 * field);
        slopes = arena.hot<float>(2 * field + section.strips * stations);
        initial_slopes = arena.cold<float>(2 * field + section.strips * stations);
        springs = arena.cold<float>(rows);
        pressure = arena.cold<float>(rows);
        pressure_direction = arena.cold<float>(bending_size);
        carried = arena.cold<float>(3 * field);
        posts = arena.cold<float>(2 * point_count);
        committed = {arena.cold<float>(3LL * LAYERS * field), arena.cold<char>(field / WIDTH)};
        pending = {arena.cold<float>(3LL * LAYERS * field), arena.cold<char>(field / WIDTH)};
        exact = arena.cold<Point<double>>(point_count);
        scratch = arena.cold<double>(larger(factor.scratch_doubles(), membrane.factor.scratch_doubles()));
    }

    // `given_springs` and `pressed`, the forces of a unit pressure, have a value for each row.
    ROUTINE void prepare(const Element* elements, const Panel& panel, const Geometry* geometry,
                         const double* given_springs, const double* pressed) {
        pressure_alone = panel.pressure_alone, hardening = panel.hardening;
        has_preload = panel.pressure != 0 && !pressure_alone;
        for (int strip = 0; strip < section.strips; ++strip) has_preload |= geometry[strip].residual[POINTS / 2] != 0;
        // Under a pressure alone, a first pass finds the compliance.
        double compliance = 1;
        tabulate(section, elements, panel, geometry, exact, true);
        const Strips strips{section, elements, geometry, exact};
        for (int pass = 0; pass <= pressure_alone; ++pass) {
            compliance = membrane.prepare(panel, compliance, strips, scratch);
            factor.assemble(strips, panel, compliance, scratch);
            factor.factorise(panel, {given_springs, 1 / compliance, 0}, waves.factorised_orders, int(panel.held) & ~HELD_STRAIGHT,
                             HOLD_ALL, false, scratch);
            frames.prepare(scratch);
            team::each(rows, [&](int row) LAMBDA {
                springs[row] = given_springs[row] / compliance, pressure[row] = panel.pressure * pressed[row] / compliance;
            });
            if (pressure_alone) compliance = find_pressure_direction();
        }
        team::clear(stresses, 3 * membrane.field_size());
    }

    // An unloaded panel with this imperfection, [unknown][harmonic].
    ROUTINE void reset(const float* imperfection) {
        team::each(membrane.field_size() / WIDTH, [&](int pack) LAMBDA { committed.yielded[pack] = 0; });
        held = 0;
        section.to_rows(imperfection, q, waves.stations);
        spread(q);
        const int stations = waves.stations, field = membrane.field_size();
        section.each_strip(stations, [&](auto sizes, int strip, int lane) LAMBDA {
            const auto own = gather(sizes, strip, lane);
            const int first = section.first_point[strip];
            for (int n = first; n < first + sizes.points; ++n) {
                store(initial_slopes + n * stations + lane, own.sum(membrane.points[n].w, 1));
                store(initial_slopes + field + n * stations + lane, own.sum(membrane.points[n].wy, 0));
            }
            store(initial_slopes + 2 * field + strip * stations + lane, own.sum(membrane.points[first].sway, 1));
        });
    }

    // The force on the shortening, at `shortening_at`, is the load factor that the state carries.
    ROUTINE void evaluate(const float* state, float* forces) {
        ++evaluations;
        if (pressure_alone) {
            const float missing = state[shortening_at] - team::dot(state, pressure_direction, bending_size);
            team::packs(bending_size, [&](int at) LAMBDA { store(q + at, load(state + at) + missing * load(pressure_direction + at)); });
        }
        factor.backward(pressure_alone ? q : state, q);
        spread(q);
        const float end_work = strain();
        membrane.impose(stresses, state + bending_size, -end_work, forces + bending_size);
        relieve_walls(posts);
        release_ends();
        yield();
        release_ends();
        relieve_walls(nullptr);
        if (keeps_stresses) team::packs(3 * membrane.field_size(), [&](int at) LAMBDA { store(carried + at, load(stresses + at)); });
        membrane.resist(stresses, forces + bending_size);
        gather_forces(forces[shortening_at]);
        collect(forces);
        factor.forward(forces);
        frames.hold(forces);
        if (waves.stations > ROUGH_STATIONS) frames.hold(forces);
        if (!pressure_alone) return;
        const float load_factor = team::dot(forces, pressure_direction, bending_size);
        team::packs(bending_size, [&](int at) LAMBDA { add_to(forces + at, -load_factor * load(pressure_direction + at)); });
        team::once([&]() LAMBDA { forces[shortening_at] = load_factor; });
    }

    FUNCTION void commit() { exchange(committed, pending); }
    FUNCTION int largest_size() const { return size; }
    FUNCTION bool preloaded() const { return has_preload; }
    FUNCTION float modulus() const { return membrane.modulus; }

    // The deflection of the last evaluation, laid out as an imperfection is; and if asked for, its membrane stresses.
    FUNCTION void keep(float* into) const {
        section.to_shape(q, into, waves.stations);
        if (keeps_stresses) team::packs(3 * membrane.field_size(), [&](int at) LAMBDA { store(into + bending_size + at, load(carried + at)); });
    }

    // Of the last evaluation.
    ROUTINE float largest_rotation() const {
        const int field = membrane.field_size();
        Pack peak{};
        team::packs(point_count * waves.stations, [&](int at) LAMBDA {
            const Pack x = load(slopes + at), y = load(slopes + field + at);
            peak = larger(peak, x * x + y * y);
        });
        return root(team::largest(peak));
    }

    // The equivalent plastic strain of the mid-surface in the last evaluation.
    ROUTINE float largest_plastic_strain() const {
        const int field = membrane.field_size();
        const KinematicHardening steel(membrane.poisson, hardening);
        Pack peak{};
        team::grid(point_count, waves.stations, [&](int n, int lane) LAMBDA {
            const int at = n * waves.stations + lane;
            const float share = membrane.points[n].gauged * membrane.points[n].strength;
            if (!pending.yielded[at / WIDTH]) return;
            const Stress s = Stress::read(pending.layer(at, LAYERS / 2, field), History::pitch(field));
            const Stress strain = steel.plastic_strain(s);
            peak = larger(peak, share * share * strain.dot(strain));
        });
        return root(team::largest(peak)) / membrane.modulus;
    }

  private:
    // Returns the squared length of the pressure's scaled forces.
    ROUTINE float find_pressure_direction() {
        const int stations = waves.stations;
        team::grid(rows, stations, [&](int row, int lane) LAMBDA {
            store(pressure_direction + row * stations + lane, pressure[row] * load(waves.unit_sines + lane));
        });
        factor.forward(pressure_direction);
        frames.hold(pressure_direction), frames.hold(pressure_direction);
        const float squared = team::dot(pressure_direction, pressure_direction, bending_size), scale = 1 / root(squared);
        team::packs(bending_size, [&](int at) LAMBDA { store(pressure_direction + at, scale * load(pressure_direction + at)); });
        return squared;
    }

    // A strip's bending unknowns at some stations, and their first two derivatives along x.
    template <int Slots> struct Own {
        Pack value[3][Slots];

        FUNCTION Pack sum(const float* table, int derivative) const {
            Pack total = table[0] * value[derivative][0];
            UNROLL for (int i = 1; i < Slots; ++i) total += table[i] * value[derivative][i];
            return total;
        }
        FUNCTION void add(const float* table, int derivative, Pack force) {
            UNROLL for (int i = 0; i < Slots; ++i) value[derivative][i] += table[i] * force;
        }
    };

    // Where a derivative's field starts in `along`.
    FUNCTION int start_of(int derivative) const {
        return (derivative == 2 ? 2 : 1 - derivative) * deflections.rows * waves.stations;
    }

    // Amplitudes [row][harmonic] to `along`.
    ROUTINE void spread(const float* amplitudes) {
        const int stations = waves.stations, value = start_of(0), curvature = start_of(2);
        float* const spectrum = membrane.spectrum;
        team::grid(deflections.rows, stations, [&](int row, int lane) LAMBDA {
            const int at = row * stations + lane;
            const Pack k = membrane.wave * load(waves.orders + lane), w = row < rows ? load(amplitudes + at) : Pack{};
            store(spectrum + at, k * w);
            store(spectrum + value + at, w);
            store(spectrum + curvature + at, -k * k * w);
        });
        to_stations(waves, deflections, spectrum, along, false);
    }

    // The transpose of `spread`, as a mean over the stations; with the springs, and less the pressure that is held.
    ROUTINE void collect(float* forces) {
        const int stations = waves.stations, value = start_of(0), curvature = start_of(2);
        const float* const spectrum = membrane.spectrum;
        const float pressed = pressure_alone ? 0 : held;
        to_harmonics(waves, deflections, along, membrane.spectrum);
        team::grid(rows, stations, [&](int row, int lane) LAMBDA {
            const int at = row * stations + lane;
            const Pack k = membrane.wave * load(waves.orders + lane);
            const Pack supported = springs[row] * load(q + at) - pressed * pressure[row] * load(waves.unit_sines + lane);
            store(forces + at, supported + load(spectrum + value + at) + k * (load(spectrum + at) - k * load(spectrum + curvature + at)));
        });
    }

    template <class S> FUNCTION Own<S::q> gather(S, int strip, int lane) const {
        Own<S::q> own;
        UNROLL for (int d = 0; d < 3; ++d)
            UNROLL for (int i = 0; i < S::q; ++i)
                own.value[d][i] = load(along + start_of(d) + section.q_rows[strip * Q_SLOTS + i] * waves.stations + lane);
        return own;
    }

    // The elastic stresses of the deflection alone. Returns the load's work on the stiffeners' end rotations.
    ROUTINE float strain() {
        const int stations = waves.stations, field = membrane.field_size();
        const float nu = membrane.poisson, modulus = membrane.modulus;
        const float stiffness = modulus / (1 - nu * nu), shear_modulus = modulus / (2 + 2 * nu);
        Pack end_work{};
        section.each_strip(stations, [&](auto sizes, int strip, int lane) LAMBDA {
            const auto own = gather(sizes, strip, lane);
            const int first = section.first_point[strip];
            const Point<float>* table = membrane.points + first;
            Pack swayed{}, slipped{};
            if (sizes.slips) slipped = own.sum(table->slip, 1);
            if (!sizes.plate) {
                const int at = 2 * field + strip * stations + lane;
                const Pack sway = own.sum(table->sway, 1), initial = load(initial_slopes + at);
                store(slopes + at, sway + initial);
                swayed = sway * (initial + 0.5f * sway);
            }
            const float bulk = table->thickness * modulus / (4 - 4 * nu);
            const float distortion = table->thickness * (0.5f * ROOT_3) * shear_modulus;
            for (int n = 0; n < sizes.points; ++n) {
                const Point<float>& p = table[n];
                const int at = (first + n) * stations + lane;
                const Pack wx = own.sum(p.w, 1), wy = own.sum(p.wy, 0);
                const Pack wx0 = load(initial_slopes + at), wy0 = load(initial_slopes + field + at);
                const Pack total_x = wx + wx0, total_y = wy + wy0, y = wy * (wy0 + 0.5f * wy);
                Pack x = wx * (wx0 + 0.5f * wx);
                if (!sizes.plate) {
                    const Pack warped = own.sum(p.warp, 2);
                    x += swayed + warped;
                    end_work -= p.area * p.sigma_x * warped;
                }
                const Pack wxx = own.sum(p.w, 2), wyy = own.sum(p.wyy, 0), wxy = own.sum(p.wy, 1);
                store(slopes + at, total_x);
                store(slopes + field + at, total_y);
                store(stresses + at, stiffness * (x + nu * y));
                store(stresses + field + at, stiffness * (y + nu * x));
                store(stresses + 2 * field + at, shear_modulus * (wx * total_y + wx0 * wy + slipped));
                Stress{bulk * (wxx + wyy), distortion * (wxx - wyy), 2 * distortion * wxy}.write(bending + at, field);
            }
        });
        return team::total(end_work) / stations;
    }

    // The support's reaction enters a stiffener at its foot, which it would crush. So at the outermost stations an
    // elastic post takes the stress across each wall, into `taken`; without that, the post's stress is put back.
    ROUTINE void relieve_walls(float* taken) {
        const int stations = waves.stations, field = membrane.field_size();
        team::each(2 * point_count, [&](int item) LAMBDA {
            if (membrane.points[item / 2].plate) return;
            float* const along = stresses + item / 2 * stations + item % 2;
            const float across = along[field], kept = taken ? 0 : posts[item];
            if (taken) taken[item] = across;
            along[0] += membrane.poisson * (kept - across), along[field] = kept;
        });
    }

    // A sniped stiffener's strips carry no axial force at the outermost stations. They keep their own bending
    // stiffness there, without which the yielded plate would form a hinge just short of its support.
    ROUTINE void release_ends() {
        const int stations = waves.stations, field = membrane.field_size();
        const float nu = membrane.poisson;
        team::each(2 * section.strips, [&](int item) LAMBDA {
            const int first = section.first_point[item / 2], end = section.first_point[item / 2 + 1];
            if (membrane.points[first].loaded) return;
            float* const at_end = stresses + item % 2;
            float force = 0, area = 0;
            for (int n = first; n < end; ++n) force += membrane.points[n].area * at_end[n * stations], area += membrane.points[n].area;
            for (int n = first; n < end; ++n) {
                at_end[n * stations] -= force / area;
                at_end[field + n * stations] -= nu * force / area;
            }
        });
    }

    ROUTINE void yield() {
        const int stations = waves.stations, field = membrane.field_size();
        const KinematicHardening steel(membrane.poisson, hardening);
        const History before = committed, after = pending;
        const Point<float>* const points = membrane.points;
        const float share = held;
        const bool hardens = hardening;
        team::grid(point_count, stations, [&](int n, int lane) LAMBDA {
            const int at = n * stations + lane;
            const float strength = points[n].strength;
            Stress mean = Stress::of(load(stresses + at) + share * points[n].residual, load(stresses + field + at), load(stresses + 2 * field + at));
            Stress moment = Stress::read(bending + at, field);
            if (strength != 1) mean = mean.times(1 / strength), moment = moment.times(1 / strength);
            const Stress middle = mean, face = moment;
            integrate_layers(mean, moment, steel.ratio, before, after, at, field);
            if (hardens) mean = steel.blend(mean, middle), moment = steel.blend(moment, face.times(1.0f / 3));
            if (strength != 1) mean = mean.times(strength), moment = moment.times(strength);
            store(stresses + at, mean.x());
            store(stresses + field + at, mean.y());
            store(stresses + 2 * field + at, mean.xy());
            moment.write(bending + at, field);
        });
    }

    // The transpose of `strain`, into `along`.
    ROUTINE void gather_forces(float load_factor) {
        const int stations = waves.stations, field = membrane.field_size();
        team::clear(along, 3 * deflections.rows * stations);
        section.each_strip_adding(stations, [&](auto sizes, int strip, int lane) LAMBDA {
            Own<sizes.q> own = {};
            const int first = section.first_point[strip];
            const Point<float>* table = membrane.points + first;
            Pack axial{}, sheared{};
            for (int n = 0; n < sizes.points; ++n) {
                const Point<float>& p = table[n];
                const int at = (first + n) * stations + lane;
                const Pack x = p.area * load(stresses + at), y = p.area * load(stresses + field + at);
                const Pack xy = p.area * load(stresses + 2 * field + at), wx = load(slopes + at), wy = load(slopes + field + at);
                const Stress moment = Stress::read(bending + at, field);
                const float lever = 0.5f * p.area * p.thickness;
                own.add(p.w, 1, x * wx + xy * wy);
                own.add(p.wy, 0, y * wy + xy * wx);
                own.add(p.w, 2, lever * moment.x());
                own.add(p.wyy, 0, lever * moment.y());
                own.add(p.wy, 1, 2 * lever * moment.xy());
                if (!sizes.plate) {
                    own.add(p.warp, 2, x + load_factor * p.area * p.sigma_x);
                    axial += x, sheared += xy;
                }
            }
            if (!sizes.plate) own.add(table->sway, 1, axial * load(slopes + 2 * field + strip * stations + lane));
            if (sizes.slips) own.add(table->slip, 1, sheared);
            UNROLL for (int i = 0; i < sizes.q; ++i) {
                if (sizes.slips && i >= section.slots[strip]) break;
                float* to = along + section.q_rows[strip * Q_SLOTS + i] * stations + lane;
                UNROLL for (int d = 0; d < 3; ++d) add_to(to + start_of(d), own.value[d][i]);
            }
        });
    }
};
