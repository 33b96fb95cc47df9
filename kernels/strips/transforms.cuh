// Between harmonics and stations along the length, as small matrix products.
#pragma once
#include "team.cuh"

// There are as many harmonics as stations, and both come in pairs of lanes. A pair of harmonics is an even and an odd
// one. A pair of stations lies at one distance from either end of a single span, or at one place in both continuous
// spans. So a product over half the stations gives the other half by symmetry.
struct PathWaves {
    int stations;
    bool periodic;
    const float *orders, *factorised_orders;
    const float* uniform;                     // 1 in the lane of harmonic 0
    const float* unit_sines;                  // the constant 1 as a sum of sines
    const float *to_stations, *to_harmonics;  // cosines then sines, each [pair][lane]

    FUNCTION PathWaves(const float* table, int stations, bool periodic)
        : stations(stations), periodic(periodic), orders(table), factorised_orders(orders + stations),
          uniform(factorised_orders + stations), unit_sines(uniform + stations), to_stations(unit_sines + stations),
          to_harmonics(to_stations + stations * stations) {}

    // Of an even sine at the second station of a pair.
    FUNCTION float sine_sign() const { return periodic ? 1 : -1; }
};

constexpr int FIELD_BLOCK = 6;

FUNCTION int padded_rows(int rows) { return (rows + FIELD_BLOCK - 1) / FIELD_BLOCK * FIELD_BLOCK; }

// Three fields as [field][row][lane], with `padded_rows`. The first `cosine_fields` are cosine series, the rest sine.
struct Fields {
    int rows, cosine_fields;

    FUNCTION bool sine(int row) const { return row >= cosine_fields * rows; }
};

// Multiplies the even and the odd lanes of some rows apart; finish(at, products, sine) takes the results.
template <class S, class F>
FUNCTION void pair_products(const float* from, const float* tables, Fields fields, int first_row, int rows, int stations, F finish) {
    const int pairs = stations / 2;
    team::grid<Pairs[S::count]>(rows / FIELD_BLOCK, stations, [&](int block, int lane) LAMBDA {
        const int first = first_row + block * FIELD_BLOCK;
        const bool sine = fields.sine(first);
        const float* table = tables + (sine ? stations * pairs : 0) + lane;
        const float* row = from + first * stations;
        Pairs sums[FIELD_BLOCK][S::count] = {};
        for (int n = 0; n < pairs; ++n)
            UNROLL for (int r = 0; r < FIELD_BLOCK; ++r) {
                const Pairs given = repeated_pair(row + r * stations + 2 * n);
                UNROLL for (int i = 0; i < S::count; ++i)
                    sums[r][i] = sums[r][i] + given * load<Pairs>(table + n * stations + i * width_of<Pairs>);
            }
        UNROLL for (int r = 0; r < FIELD_BLOCK; ++r)
            UNROLL for (int i = 0; i < S::count; ++i) finish((first + r) * stations + lane + i * width_of<Pairs>, sums[r][i], sine);
    });
}

// Leaves `values` folded into the parts that even and odd harmonics see, for `to_stations` to add to.
ROUTINE void to_harmonics(const PathWaves& waves, Fields fields, float* values, float* spectrum) {
    const float* tables = waves.to_harmonics;
    const float sine_sign = waves.sine_sign();
    const Pairs own[] = {pairs_of(1, -1), pairs_of(1, -sine_sign)}, other[] = {pairs_of(1, 1), pairs_of(sine_sign, 1)};
    team::with_stretch(waves.stations, [&](auto stretch, int stations) LAMBDA {
        team::in_pieces(3 * fields.rows, FIELD_BLOCK, [&](int first, int rows) LAMBDA {
            team::grid<Pairs>(rows, stations, [&](int row, int lane) LAMBDA {
                float* at = values + (first + row) * stations + lane;
                const bool sine = fields.sine(first + row);
                store(at, own[sine] * load<Pairs>(at) + other[sine] * swapped(load<Pairs>(at)));
            });
            pair_products<decltype(stretch)>(values, tables, fields, first, rows, stations,
                                             [&](int at, Pairs products, bool) LAMBDA { store(spectrum + at, products); });
        });
    });
}

ROUTINE void to_stations(const PathWaves& waves, Fields fields, const float* spectrum, float* values, bool adding) {
    const float* tables = waves.to_stations;
    const float sine_sign = waves.sine_sign();
    const Pairs own[] = {pairs_of(1, -1), pairs_of(1, -sine_sign)}, other[] = {pairs_of(1, 1), pairs_of(1, sine_sign)};
    team::with_stretch(waves.stations, [&](auto stretch, int stations) LAMBDA {
        pair_products<decltype(stretch)>(spectrum, tables, fields, 0, 3 * fields.rows, stations, [&](int at, Pairs products, bool sine) LAMBDA {
            if (adding) products = products + pairs_of(0.5f, 0.5f) * load<Pairs>(values + at);
            store(values + at, own[sine] * products + other[sine] * swapped(products));
        });
    });
}
