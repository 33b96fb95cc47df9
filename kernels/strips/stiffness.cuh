// The elastic stiffness of every harmonic at once, one a lane: assembly, sparse Cholesky factor and solves.
#pragma once
#include "section.cuh"

// A stiffness entry is a quartic in the wavenumber k.
struct Quartic {
    double power[5];
};

FUNCTION void add_in_plane_stiffness(const Element& element, const Geometry& g, int i, int j, double nu, double* power) {
    const double stretch = g.thickness * element.stretch[i][j], shear = g.thickness * (1 - nu) / 2 * element.shear[i][j];
    if (j < U_SLOTS) power[0] += shear / g.half_width, power[2] += stretch * g.half_width;
    else if (i < U_SLOTS) power[1] += nu * stretch - shear;
    else power[0] += stretch / g.half_width, power[2] += shear * g.half_width;
}

FUNCTION void add_strip_stiffness(const Strips& strips, Source source, double nu, Quartic& entry) {
    constexpr int U = Q_SLOTS, V = Q_SLOTS + U_SLOTS;
    const int i = smaller(source.i, source.j), j = larger(source.i, source.j), kind = strips.section.kind[source.strip];
    const Geometry& g = strips.geometry[source.strip];
    const double shear = (1 - nu) / 2, gyration = g.thickness * g.thickness * (1.0 / 12);
    double* power = entry.power;
    const auto integrate = [&](auto add) LAMBDA {
        for (const Point<double>*p = strips.first(source.strip), *end = strips.first(source.strip + 1); p < end; ++p) add(*p);
    };
    if (i >= U) {
        add_in_plane_stiffness(strips.elements[kind], g, i - U, j - U, nu, power);
    } else if (kind == PLATE) {
        const Overlaps& own = strips.elements[PLATE].overlaps[i][j];
        const double inertia = strips.plate_scale(source) * gyration, per_area = 1 / (g.half_width * g.half_width);
        power[0] += inertia * per_area * per_area * own.curvatures;
        power[2] += inertia * per_area * (4 * shear * own.slopes - nu * own.crossed);
        power[4] += inertia * own.values;
    } else if (j < U) {
        integrate([&](const Point<double>& p) LAMBDA {
            const double inertia = p.area * gyration;
            power[0] += inertia * p.wyy[i] * p.wyy[j];
            power[2] += inertia * (4 * shear * p.wy[i] * p.wy[j] - nu * (p.w[i] * p.wyy[j] + p.wyy[i] * p.w[j])) +
                        p.area * shear * p.slip[i] * p.slip[j];
            power[4] += inertia * p.w[i] * p.w[j] + p.area * p.warp[i] * p.warp[j];
        });
    } else if (j < V) {
        integrate([&](const Point<double>& p) LAMBDA {
            power[1] -= p.area * shear * p.slip[i] * p.uy[j - U];
            power[3] -= p.area * p.warp[i] * p.u[j - U];
        });
    } else {
        integrate([&](const Point<double>& p) LAMBDA { power[2] += p.area * (shear * p.slip[i] * p.v[j - V] - nu * p.warp[i] * p.vy[j - V]); });
    }
}

// Against each of a factor's rows; those with one of the bits `released` are left out.
struct Springs {
    const double* stiffness;
    double scale;
    int released;
};

// K = L L^T. It is factorised in double precision and kept in single, which costs only the root of its condition.
struct Factor {
    const Pattern& pattern;
    int lanes;
    float* lower = nullptr;  // [entry][lane], diagonals inverted; a held unknown's column is zero

    FUNCTION long long scratch_doubles() const { return (long long)pattern.columns.items() * (lanes + 5); }

    // Into `scratch`, for `factorise`, over a compliance.
    ROUTINE void assemble(const Strips& strips, const Panel& panel, double compliance, double* scratch) const {
        const double modulus = panel.modulus / (1 - panel.poisson * panel.poisson) / compliance;
        Quartic* const into = quartics(scratch);
        team::each(pattern.columns.items(), [&](int entry) LAMBDA {
            Quartic sum = {};
            for (int at = pattern.sources.start[entry]; at < pattern.sources.start[entry + 1]; ++at)
                add_strip_stiffness(strips, Source(pattern.sources.item[at]), panel.poisson, sum);
            UNROLL for (int n = 0; n < 5; ++n) into[entry].power[n] = modulus * sum.power[n];
        });
    }

    // `orders` holds each lane's harmonic. In harmonic 0 the unknowns marked in `held_uniform` are held too.
    // A factorisation `again`, with other supports, keeps the condensed columns of the last.
    ROUTINE void factorise(const Panel& panel, Springs springs, const float* orders, int held, int held_uniform, bool again,
                           double* scratch) const {
        constexpr int HALF = width_of<HalfPack>, HALVES = WIDTH / HALF;
        double* const exact = scratch;
        float* const rounded = lower;
        const Quartic* const entries = quartics(scratch);
        const int *const starts = pattern.products.start, *const products = pattern.products.item;
        const int stride = lanes, first_entry = pattern.first_entry, lowest = again ? pattern.first_level : 0;
        const double wave = PI / panel.length;
        team::by_levels(pattern.level_start + lowest, pattern.levels - lowest, true, lanes, [&](int column, int lane) LAMBDA {
            const int diagonal = pattern.columns.start[column], end = pattern.columns.start[column + 1];
            const int row = column - pattern.condensed, marks = pattern.held[column];
            const DoublePack zero{};
            DoublePack k[HALVES], value[HALVES], inverse[HALVES];
            const auto find_remainder = [&](int entry) LAMBDA {
                const double* power = entries[entry].power;
                UNROLL for (int n = 0; n < HALVES; ++n) value[n] = power[0] + k[n] * (power[1] + k[n] * (power[2] + k[n] * (power[3] + k[n] * power[4])));
                for (int at = starts[entry], last = starts[entry + 1]; at < last; at += 2) {
                    const double *left = exact + products[at] * stride + lane, *right = exact + products[at + 1] * stride + lane;
                    UNROLL for (int n = 0; n < HALVES; ++n) value[n] -= load(left + n * HALF) * load(right + n * HALF);
                }
            };
            const auto keep = [&](int entry, int n, DoublePack kept) LAMBDA {
                store(exact + entry * stride + lane + n * HALF, kept);
                if (row >= 0) store(rounded + (entry - first_entry) * stride + lane + n * HALF, narrow(kept));
            };
            UNROLL for (int n = 0; n < HALVES; ++n) k[n] = wave * widen(load<HalfPack>(orders + lane + n * HALF));
            find_remainder(diagonal);
            const double spring = springs.stiffness && row >= 0 && !(marks & springs.released) ? springs.scale * springs.stiffness[row] : 0;
            UNROLL for (int n = 0; n < HALVES; ++n) {
                inverse[n] = marks & held ? zero : precise_inverse_root(value[n] + spring);
                if (held_uniform < 0 || marks & held_uniform) inverse[n] = k[n] != 0 ? inverse[n] : zero;
                keep(diagonal, n, inverse[n]);
            }
            for (int entry = diagonal + 1; entry < end; ++entry) {
                find_remainder(entry);
                UNROLL for (int n = 0; n < HALVES; ++n) keep(entry, n, value[n] * inverse[n]);
            }
        });
    }

    // x = L^-1 x. Both solves leave alone the rows of the first `skipped` levels.
    template <class Real> ROUTINE void forward(Real* x, int skipped = 0) const {
        const int *start = pattern.rows.start, *item = pattern.rows.item;
        const int *diagonal = pattern.columns.start + pattern.condensed, first_entry = pattern.first_entry;
        substitute(x, x, true, skipped, [=](int row, auto subtract) LAMBDA {
            for (int at = start[row], end = start[row + 1]; at < end; at += 2) subtract(item[at + 1], item[at]);
            return diagonal[row] - first_entry;
        });
    }

    // x = L^-T from; the two may be the same.
    template <class Real> ROUTINE void backward(const Real* from, Real* x, int skipped = 0) const {
        const int *start = pattern.columns.start + pattern.condensed, *item = pattern.columns.item;
        const int first_entry = pattern.first_entry;
        substitute(from, x, false, skipped, [=](int row, auto subtract) LAMBDA {
            for (int at = start[row] + 1, end = start[row + 1]; at < end; ++at) subtract(at - first_entry, item[at]);
            return start[row] - first_entry;
        });
    }

    FUNCTION Pack inverse_diagonal(int row, int lane) const {
        return load(lower + (pattern.columns.start[pattern.condensed + row] - pattern.first_entry) * lanes + lane);
    }

  private:
    FUNCTION Quartic* quartics(double* scratch) const { return reinterpret_cast<Quartic*>(scratch + (long long)pattern.columns.items() * lanes); }

    // Entries in the precision of the first argument.
    static FUNCTION Pack like(const float*, const float* entries) { return load(entries); }
    static FUNCTION DoublePack like(const double*, const float* entries) { return widen(load<HalfPack>(entries)); }

    // Level by level. terms(row, subtract) calls subtract(entry, row) for each known unknown, and returns the diagonal entry.
    template <class Real, class F> FUNCTION void substitute(const Real* from, Real* x, bool rising, int skipped, F terms) const {
        using P = decltype(load(x));
        constexpr int STEP = sizeof(P) / sizeof(Real);
        const float* const values = lower;
        const int *const level_start = pattern.level_start, condensed = pattern.condensed;
        const int lowest = pattern.first_level + skipped, levels = pattern.levels - lowest;
        team::with_stretch(lanes, [&](auto stretch, int stride) LAMBDA {
            constexpr int COUNT = decltype(stretch)::count;
            team::by_levels<float[COUNT * STEP]>(level_start + lowest, levels, rising, stride, [&](int column, int lane) LAMBDA {
                const int row = column - condensed;
                P sums[COUNT];
                UNROLL for (int i = 0; i < COUNT; ++i) sums[i] = load(from + row * stride + lane + i * STEP);
                const long long diagonal = terms(row, [&](long long entry, long long known) LAMBDA {
                    UNROLL for (int i = 0; i < COUNT; ++i)
                        sums[i] -= like(x, values + entry * stride + lane + i * STEP) * load(x + known * stride + lane + i * STEP);
                });
                UNROLL for (int i = 0; i < COUNT; ++i)
                    store(x + row * stride + lane + i * STEP, sums[i] * like(x, values + diagonal * stride + lane + i * STEP));
            });
        });
    }
};

// As `held_uniform`: harmonic 0 marks a lane of padding.
constexpr int HOLD_ALL = -1;
