// The elastic stiffness of every harmonic at once, one a lane: assembly, sparse Cholesky factor and solves.
#pragma once
#include "section.cuh"

// A stiffness entry is a quartic in the wavenumber k.
struct Quartic {
    double power[5];
};

FUNCTION void add_strip_stiffness(const Point<double>* point, const Point<double>* end, int i, int j, double nu,
                                  Quartic& entry) {
    constexpr int U = Q_SLOTS, V = Q_SLOTS + U_SLOTS;
    const double shear = (1 - nu) / 2;
    double* power = entry.power;
    const auto integrate = [&](auto add) LAMBDA {
        for (const Point<double>* p = point; p < end; ++p) add(*p);
    };
    if (i > j) exchange(i, j);
    if (j < U) {
        const double gyration = point->thickness * point->thickness * (1.0 / 12);
        integrate([&](const Point<double>& p) LAMBDA {
            const double inertia = p.area * gyration;
            power[0] += inertia * p.wyy[i] * p.wyy[j];
            power[2] += inertia * (4 * shear * p.wy[i] * p.wy[j] - nu * (p.w[i] * p.wyy[j] + p.wyy[i] * p.w[j])) +
                        p.area * shear * p.slip[i] * p.slip[j];
            power[4] += inertia * p.w[i] * p.w[j] + p.area * p.warp[i] * p.warp[j];
        });
    } else if (i < U && j < V) {
        integrate([&](const Point<double>& p) LAMBDA {
            power[1] -= p.area * shear * p.slip[i] * p.uy[j - U];
            power[3] -= p.area * p.warp[i] * p.u[j - U];
        });
    } else if (i < U) {
        integrate([&](const Point<double>& p) LAMBDA { power[2] += p.area * (shear * p.slip[i] * p.v[j - V] - nu * p.warp[i] * p.vy[j - V]); });
    } else if (j < V) {
        integrate([&](const Point<double>& p) LAMBDA {
            power[0] += p.area * shear * p.uy[i - U] * p.uy[j - U];
            power[2] += p.area * p.u[i - U] * p.u[j - U];
        });
    } else if (i < V) {
        integrate([&](const Point<double>& p) LAMBDA {
            power[1] += p.area * (nu * p.u[i - U] * p.vy[j - V] - shear * p.uy[i - U] * p.v[j - V]);
        });
    } else {
        integrate([&](const Point<double>& p) LAMBDA {
            power[0] += p.area * p.vy[i - V] * p.vy[j - V];
            power[2] += p.area * shear * p.v[i - V] * p.v[j - V];
        });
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

    // `orders` holds each lane's harmonic. In harmonic 0 the unknowns marked in `held_uniform` are held too.
    ROUTINE void factorise(const Section& section, const Panel& panel, const Point<double>* points, Springs springs,
                           const float* orders, int held, int held_uniform, double* scratch) const {
        double* exact = scratch;
        Quartic* quartics = reinterpret_cast<Quartic*>(scratch + (long long)pattern.columns.items() * lanes);
        const double modulus = panel.modulus / (1 - panel.poisson * panel.poisson), wave = PI / panel.length;
        team::each(pattern.columns.items(), [&](int entry) LAMBDA {
            Quartic sum = {};
            for (int at = pattern.sources.start[entry]; at < pattern.sources.start[entry + 1]; ++at) {
                const Source source(pattern.sources.item[at]);
                add_strip_stiffness(points + section.first_point[source.strip],
                                    points + section.first_point[source.strip + 1], source.i, source.j,
                                    panel.poisson, sum);
            }
            UNROLL for (int n = 0; n < 5; ++n) quartics[entry].power[n] = modulus * sum.power[n];
        });
        team::each(springs.stiffness ? pattern.size : 0, [&](int row) LAMBDA {
            const int column = pattern.condensed + row;
            if (!(pattern.held[column] & springs.released)) quartics[pattern.columns.start[column]].power[0] += springs.scale * springs.stiffness[row];
        });
        for (int level = 0; level < pattern.levels; ++level) {
            const int first = pattern.level_start[level];
            team::grid<HalfPack>(pattern.level_start[level + 1] - first, lanes, [&](int offset, int lane) LAMBDA {
                const int column = first + offset, diagonal = pattern.columns.start[column];
                const DoublePack k = wave * widen(load<HalfPack>(orders + lane)), zero{};
                const auto remainder = [&](int entry) LAMBDA {
                    const double* power = quartics[entry].power;
                    DoublePack value = power[0] + k * (power[1] + k * (power[2] + k * (power[3] + k * power[4])));
                    for (int at = pattern.products.start[entry]; at < pattern.products.start[entry + 1]; at += 2)
                        value -= load(exact + pattern.products.item[at] * lanes + lane) *
                                 load(exact + pattern.products.item[at + 1] * lanes + lane);
                    return value;
                };
                const auto keep = [&](int entry, DoublePack value) LAMBDA {
                    store(exact + entry * lanes + lane, value);
                    if (column >= pattern.condensed)
                        store(lower + (entry - pattern.first_entry) * lanes + lane, narrow(value));
                };
                DoublePack inverse = pattern.held[column] & held ? zero : precise_inverse_root(remainder(diagonal));
                if (held_uniform < 0 || pattern.held[column] & held_uniform) inverse = k != 0 ? inverse : zero;
                keep(diagonal, inverse);
                for (int entry = diagonal + 1; entry < pattern.columns.start[column + 1]; ++entry)
                    keep(entry, remainder(entry) * inverse);
            });
        }
    }

    // x = L^-1 x
    template <class Real> ROUTINE void forward(Real* x) const {
        const int *start = pattern.rows.start, *item = pattern.rows.item;
        const int *diagonal = pattern.columns.start + pattern.condensed, first_entry = pattern.first_entry;
        substitute(x, x, true, [=](int row, auto subtract) LAMBDA {
            for (int at = start[row], end = start[row + 1]; at < end; at += 2) subtract(item[at + 1], item[at]);
            return diagonal[row] - first_entry;
        });
    }

    // x = L^-T from; the two may be the same.
    template <class Real> ROUTINE void backward(const Real* from, Real* x) const {
        const int *start = pattern.columns.start + pattern.condensed, *item = pattern.columns.item;
        const int first_entry = pattern.first_entry;
        substitute(from, x, false, [=](int row, auto subtract) LAMBDA {
            for (int at = start[row] + 1, end = start[row + 1]; at < end; ++at) subtract(at - first_entry, item[at]);
            return start[row] - first_entry;
        });
    }

    FUNCTION Pack inverse_diagonal(int row, int lane) const {
        return load(lower + (pattern.columns.start[pattern.condensed + row] - pattern.first_entry) * lanes + lane);
    }

  private:
    // Entries in the precision of the first argument.
    static FUNCTION Pack like(const float*, const float* entries) { return load(entries); }
    static FUNCTION DoublePack like(const double*, const float* entries) { return widen(load<HalfPack>(entries)); }

    // Level by level. terms(row, subtract) calls subtract(entry, row) for each known unknown, and returns the diagonal entry.
    template <class Real, class F> FUNCTION void substitute(const Real* from, Real* x, bool rising, F terms) const {
        using P = decltype(load(x));
        constexpr int STEP = sizeof(P) / sizeof(Real);
        const float* const values = lower;
        const int *const level_start = pattern.level_start, condensed = pattern.condensed;
        const int lowest = pattern.first_level, levels = pattern.levels - lowest;
        team::with_stretch(lanes, [&](auto stretch, int stride) LAMBDA {
            constexpr int COUNT = decltype(stretch)::count;
            for (int n = 0; n < levels; ++n) {
                const int level = lowest + (rising ? n : levels - 1 - n), first = level_start[level];
                team::grid<float[COUNT * STEP]>(level_start[level + 1] - first, stride, [&](int offset, int lane) LAMBDA {
                    const int row = first - condensed + offset;
                    P sums[COUNT];
                    UNROLL for (int i = 0; i < COUNT; ++i) sums[i] = load(from + row * stride + lane + i * STEP);
                    const long long diagonal = terms(row, [&](long long entry, long long known) LAMBDA {
                        UNROLL for (int i = 0; i < COUNT; ++i)
                            sums[i] -= like(x, values + entry * stride + lane + i * STEP) * load(x + known * stride + lane + i * STEP);
                    });
                    UNROLL for (int i = 0; i < COUNT; ++i)
                        store(x + row * stride + lane + i * STEP, sums[i] * like(x, values + diagonal * stride + lane + i * STEP));
                });
            }
        });
    }
};

// As `held_uniform`: harmonic 0 marks a lane of padding.
constexpr int HOLD_ALL = -1;
