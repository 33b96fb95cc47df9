// The in-plane problem: u and v in every harmonic, and four mean strains.
//
// Its unknowns are scaled to unit elastic stiffness, and measured from the elastic relief of the strain that
// the deflection causes. The mean strains along the load make the shortening, which is not relieved.
#pragma once
#include "stiffness.cuh"
#include "transforms.cuh"

// Stretch along x and bending in the plane, each with its Poisson strain; stretch across; shear.
// An outstand bends only in proportion to its stretch. The four are orthogonal to each other and, but for the shear, to u and v.
constexpr int MEANS = 4;

struct Membrane {
    const Section& section;
    const PathWaves& waves;
    Factor factor;
    const int field_rows, size;  // `size` floats of unknowns; the shortening and the mean strains follow them
    Point<float>* points;
    float *spectrum, *displacement;
    float* mean_shear;  // of each unknown, which is taken out again so that a rigid rotation strains nothing
    float modulus, poisson, wave, shear_relief;
    float tilt, centroid;    // the stretch is 1 + tilt y, and the bending y - centroid
    float unit[MEANS];       // the size of each mean strain with unit stiffness
    float direction[MEANS];  // of the load; zero under a pressure alone

    FUNCTION Membrane(const Section& section, const PathWaves& waves, Arena& arena)
        : section(section), waves(waves), factor{section.membrane, waves.stations},
          field_rows(padded_rows(section.first_point[section.strips])),
          size(section.membrane.size * waves.stations) {
        spectrum = arena.hot<float>(3 * field_size());
        displacement = arena.hot<float>(size);
    }

    FUNCTION void allocate_tables(Arena& arena) {
        points = arena.hot<Point<float>>(field_rows);
        factor.lower = arena.hot<float>(section.membrane.entries * waves.stations);
        mean_shear = arena.hot<float>(size);
    }

    FUNCTION int field_size() const { return field_rows * waves.stations; }

    // Divides the areas by a compliance, and returns it: that with which the flat elastic panel shortens by
    // its load factor, or with no load in the plane the one given.
    ROUTINE double prepare(const Panel& panel, double given, const Strips& strips, double* scratch) {
        const Point<double>* const exact = strips.points;
        const int count = section.first_point[section.strips];
        const bool turns = panel.outstand != panel.outstand;
        const double nu = panel.poisson, slope = turns ? 0 : panel.outstand;
        double area = 0, moment = 0, plate = 0, stretch = 0, inertia = 0, work[MEANS] = {};
        for (int n = 0; n < count; ++n) {
            area += exact[n].area;
            moment += exact[n].area * exact[n].y;
            plate += exact[n].area * exact[n].plate;
        }
        for (int n = 0; n < count; ++n) {
            const Point<double>& p = exact[n];
            const double share = 1 + slope * p.y, lever = p.y - moment / area, stress = nu * panel.sigma_y * p.plate - p.sigma_x;
            stretch += p.area * share * share;
            inertia += p.area * lever * lever;
            work[0] += p.area * stress * share;
            work[1] += p.area * stress * lever * turns;
        }
        work[2] = -panel.sigma_y * plate, work[3] = panel.tau * plate;
        const double stiffness[MEANS] = {stretch, inertia, plate / (1 - nu * nu), plate / (2 + 2 * nu)};
        double compliance = panel.pressure_alone ? given : 0;
        for (int i = 0; i < MEANS; ++i) compliance += work[i] * work[i] / (panel.modulus * stiffness[i]);
        for (int i = 0; i < MEANS; ++i) {
            unit[i] = i != 1 || turns ? root(compliance / (panel.modulus * stiffness[i])) : 0;
            direction[i] = work[i] * unit[i] / compliance;
        }
        modulus = panel.modulus, poisson = nu, wave = PI / panel.length, tilt = slope, centroid = moment / area;
        team::barrier();
        team::each(count, [&](int n) LAMBDA {
            const double* from = reinterpret_cast<const double*>(exact + n);
            float* to = reinterpret_cast<float*>(points + n);
            for (unsigned i = 0; i < sizeof(Point<float>) / sizeof(float); ++i) to[i] = from[i];
            points[n].area = exact[n].area / compliance;
        });
        const int held_uniform = waves.periodic ? HELD_UNIFORM : HELD_UNIFORM | HELD_BETWEEN_ENDS;
        factor.assemble(strips, panel, compliance, scratch);
        factor.factorise(panel, {}, waves.orders, int(panel.held), held_uniform, false, scratch);

        const int stations = waves.stations, pitch = field_size();
        const float shear_stress = unit[3] * modulus / (2 + 2 * poisson);
        team::clear(spectrum, 3 * pitch);
        team::grid(count, stations, [&](int n, int lane) LAMBDA {
            store(spectrum + 2 * pitch + n * stations + lane, points[n].plate * shear_stress * ::load(waves.unit_sines + lane));
        });
        float unused[MEANS];
        contract(mean_shear, unused);
        // With free edges u and v can all but make a uniform shear, and its relief would be unbounded.
        shear_relief = 1 / (1.02f - team::dot(mean_shear, mean_shear, size));
        return compliance;
    }

    // Adds to the stress `fields` what `unknowns` cause, less the fields' own relief.
    // `extra_shortening` is added to the shortening, and `forces` is scratch.
    FUNCTION void impose(float* fields, const float* unknowns, float extra_shortening, float* forces) {
        relieve<true>(fields, unknowns, extra_shortening, forces);
    }

    // Finds the forces of the stress `fields` on the unknowns, and takes their relief off the fields.
    FUNCTION void resist(float* fields, float* forces) { relieve<false>(fields, nullptr, 0, forces); }

  private:
    // Takes their part along the load out of the means, and returns it.
    FUNCTION float separate(float* means) const {
        float along = 0;
        UNROLL for (int i = 0; i < MEANS; ++i) along += direction[i] * means[i];
        UNROLL for (int i = 0; i < MEANS; ++i) means[i] -= along * direction[i];
        return along;
    }

    template <bool Imposed> ROUTINE void relieve(float* fields, const float* unknowns, float extra, float* forces) {
        float means[MEANS], strains[MEANS];
        to_harmonics(waves, {field_rows, 2}, fields, spectrum);
        contract(forces, means);
        const float shear = means[3];
        const float* const coupling = mean_shear;
        float* const to = displacement;
        const float along = shear_relief * team::sum(size, [&](int at) LAMBDA {
            const Pack force = load(forces + at) - shear * load(coupling + at);
            store(forces + at, force);
            return force * load(coupling + at);
        });
        const float doubled = team::sum(size, [&](int at) LAMBDA {
            Pack value = -load(forces + at) - along * load(coupling + at);
            if (Imposed) value += load(unknowns + at);
            store(to + at, value);
            return value * load(coupling + at);
        });
        const float load_factor = separate(means), shortening = Imposed ? unknowns[size] + extra : 0;
        UNROLL for (int i = 0; i < MEANS; ++i) strains[i] = (Imposed ? unknowns[size + 1 + i] : 0) - means[i];
        separate(strains);
        UNROLL for (int i = 0; i < MEANS; ++i) strains[i] += shortening * direction[i];
        if (!Imposed)
            team::once([&]() LAMBDA {
                forces[size] = load_factor;
                UNROLL for (int i = 0; i < MEANS; ++i) forces[size + 1 + i] = means[i];
            });
        strains[3] -= doubled;
        factor.backward(to, to);
        expand(strains);
        to_stations(waves, {field_rows, 2}, spectrum, fields, true);
    }

    // The stress spectrum's work on each scaled unknown and mean strain.
    ROUTINE void contract(float* forces, float* means) const {
        const int stations = waves.stations, pitch = field_size();
        const float nu = poisson, y0 = centroid, slope = tilt;
        Pack sums[MEANS] = {};
        team::clear(forces, size);
        section.each_strip_adding<true>(stations, [&](auto sizes, int strip, int lane) LAMBDA {
            const int first = section.first_point[strip];
            const Pack k = wave * load(waves.orders + lane);
            Pack u[sizes.u] = {}, v[sizes.v] = {}, axial{}, bending{}, across{}, sheared{};
            UNROLL for (int n = 0; n < sizes.points; ++n) {
                const Point<float>& p = points[first + n];
                const float* at = spectrum + (first + n) * stations + lane;
                const Pack x = p.area * load(at), y = p.area * load(at + pitch), xy = p.area * load(at + 2 * pitch);
                const Pack kx = k * x, kxy = k * xy, uniaxial = x - nu * y;
                UNROLL for (int i = 0; i < sizes.u; ++i) u[i] = u[i] + p.u[i] * kx + p.uy[i] * xy;
                UNROLL for (int i = 0; i < sizes.v; ++i) v[i] = v[i] + p.vy[i] * y - p.v[i] * kxy;
                axial += uniaxial;
                bending += p.y * uniaxial;
                if (sizes.plate) across += y, sheared += xy;
            }
            const Pack uniform = load(waves.uniform + lane);
            sums[0] += uniform * (axial + slope * bending);
            sums[1] += uniform * (bending - y0 * axial);
            sums[2] += uniform * across;
            sums[3] += load(waves.unit_sines + lane) * sheared;
            const int* rows = section.membrane_rows + strip * MEMBRANE_SLOTS;
            UNROLL for (int i = 0; i < sizes.u; ++i) add_to(forces + rows[i] * stations + lane, u[i]);
            UNROLL for (int i = 0; i < sizes.v; ++i) add_to(forces + rows[U_SLOTS + i] * stations + lane, v[i]);
        });
        UNROLL for (int i = 0; i < MEANS; ++i) means[i] = unit[i] * team::total(sums[i]);
        factor.forward(forces);
    }

    // The stress spectrum of `displacement` and the mean strains.
    ROUTINE void expand(const float* means) const {
        const int stations = waves.stations, pitch = field_size();
        const float nu = poisson, stiffness = modulus / (1 - nu * nu), shear_modulus = modulus / (2 + 2 * nu);
        const float stretch = modulus * unit[0] * means[0], bending = modulus * unit[1] * means[1];
        const float axial = stretch - bending * centroid, curvature = bending + stretch * tilt;
        const float across = unit[2] * means[2], shear = unit[3] * means[3];
        section.each_strip<true>(stations, [&](auto sizes, int strip, int lane) LAMBDA {
            const int first = section.first_point[strip];
            const int* rows = section.membrane_rows + strip * MEMBRANE_SLOTS;
            const Pack k = wave * load(waves.orders + lane), uniform = load(waves.uniform + lane);
            const Pack mean_y = sizes.plate ? across * uniform : Pack{};
            const Pack mean_xy = sizes.plate ? shear * load(waves.unit_sines + lane) : Pack{};
            const Pack mean_x = axial * uniform, gradient = curvature * uniform;
            Pack u[sizes.u], v[sizes.v];
            UNROLL for (int i = 0; i < sizes.u; ++i) u[i] = load(displacement + rows[i] * stations + lane);
            UNROLL for (int i = 0; i < sizes.v; ++i) v[i] = load(displacement + rows[U_SLOTS + i] * stations + lane);
            const Point<float>* table = points + first;
            float* to = spectrum + first * stations + lane;
            UNROLL for (int n = 0; n < sizes.points; ++n) {
                const Point<float>& p = table[n];
                Pack x{}, y = mean_y, uy = mean_xy, vx{};
                UNROLL for (int i = 0; i < sizes.u; ++i) x += p.u[i] * u[i], uy += p.uy[i] * u[i];
                UNROLL for (int i = 0; i < sizes.v; ++i) y += p.vy[i] * v[i], vx += p.v[i] * v[i];
                x *= k;
                store(to + n * stations, stiffness * (x + nu * y) + (mean_x + p.y * gradient));
                store(to + n * stations + pitch, stiffness * (y + nu * x));
                store(to + n * stations + 2 * pitch, shear_modulus * (uy - k * vx));
            }
        });
    }
};
