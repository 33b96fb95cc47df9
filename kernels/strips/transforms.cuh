// Between harmonics and stations along the length, as small matrix products.
#pragma once
#include "team.cuh"

// There are as many harmonics as stations. In a single span the stations run inwards from x = 0, then inwards from
// x = a; in continuous spans along the first, then along the second. Even harmonics come before odd ones, so that a
// product over half the stations gives both halves by symmetry.
struct PathWaves {
    int stations;
    bool periodic;
    const float *orders, *factorised_orders;
    const float* uniform;                     // 1 in the lane of harmonic 0
    const float* unit_sines;                  // the constant 1 as a sum of sines
    const float *to_stations, *to_harmonics;  // cosines then sines, each [even, odd][half][half]

    FUNCTION PathWaves(const float* table, int stations, bool periodic)
        : stations(stations), periodic(periodic), orders(table), factorised_orders(orders + stations),
          uniform(factorised_orders + stations), unit_sines(uniform + stations), to_stations(unit_sines + stations),
          to_harmonics(to_stations + stations * stations) {}

    // Of an even sine in the second half of the stations.
    FUNCTION float sine_sign() const { return periodic ? 1 : -1; }
};

constexpr int FIELD_BLOCK = 6;

FUNCTION int padded_rows(int rows) { return (rows + FIELD_BLOCK - 1) / FIELD_BLOCK * FIELD_BLOCK; }

// Three fields as [field][row][lane], with `padded_rows`. The first `cosine_fields` are cosine series, the rest sine.
struct Fields {
    int rows, cosine_fields;

    FUNCTION bool sine(int row) const { return row >= cosine_fields * rows; }
};

// Multiplies both halves of each row; finish(at, even, odd, sine) takes the results.
template <class P, class F>
FUNCTION void half_products(const float* from, const float* tables, Fields fields, int stations, F finish) {
    const int half = stations / 2;
    team::grid<P>(3 * fields.rows / FIELD_BLOCK, half, [&](int block, int lane) LAMBDA {
        const int first = block * FIELD_BLOCK;
        const bool sine = fields.sine(first);
        const float* table = tables + (sine ? stations * half : 0) + lane;
        const float* row = from + first * stations;
        P even[FIELD_BLOCK] = {}, odd[FIELD_BLOCK] = {};
        for (int n = 0; n < half; ++n) {
            const P even_wave = load<P>(table + n * half), odd_wave = load<P>(table + (half + n) * half);
            UNROLL for (int r = 0; r < FIELD_BLOCK; ++r) {
                even[r] += row[r * stations + n] * even_wave;
                odd[r] += row[r * stations + half + n] * odd_wave;
            }
        }
        UNROLL for (int r = 0; r < FIELD_BLOCK; ++r) finish((first + r) * stations + lane, even[r], odd[r], sine);
    });
}

// body(pack, stations), with the widest pack that divides half a row. Known sizes save address arithmetic.
template <class F> FUNCTION void with_row_size(int stations, F body) {
#ifdef THREAD_BLOCK
    body(Pack{}, stations);
#else
    if (stations == 32) body(Pack{}, 32);
    else if (stations == 64) body(Pack{}, 64);
    else if (stations / 2 % WIDTH == 0) body(Pack{}, stations);
    else if (stations == 16) body(HalfPack{}, 16);
    else if (stations == 48) body(HalfPack{}, 48);
    else body(HalfPack{}, stations);
#endif
}

// Leaves `values` folded into the parts that even and odd harmonics see, for `to_stations` to add to.
ROUTINE void to_harmonics(const PathWaves& waves, Fields fields, float* values, float* spectrum) {
    const float* tables = waves.to_harmonics;
    const float sine_sign = waves.sine_sign();
    with_row_size(waves.stations, [&](auto pack, int stations) LAMBDA {
        using P = decltype(pack);
        const int half = stations / 2;
        team::grid<P>(3 * fields.rows, half, [&](int row, int lane) LAMBDA {
            float* at = values + row * stations + lane;
            const P left = load<P>(at), right = load<P>(at + half) * (fields.sine(row) ? sine_sign : 1.0f);
            store(at, left + right);
            store(at + half, left - right);
        });
        half_products<P>(values, tables, fields, stations, [&](int at, P even, P odd, bool) LAMBDA {
            store(spectrum + at, even);
            store(spectrum + at + half, odd);
        });
    });
}

ROUTINE void to_stations(const PathWaves& waves, Fields fields, const float* spectrum, float* values, bool adding) {
    const float* tables = waves.to_stations;
    const float sine_sign = waves.sine_sign();
    with_row_size(waves.stations, [&](auto pack, int stations) LAMBDA {
        using P = decltype(pack);
        const int half = stations / 2;
        half_products<P>(spectrum, tables, fields, stations, [&](int at, P even, P odd, bool sine) LAMBDA {
            if (adding) even += 0.5f * load<P>(values + at), odd += 0.5f * load<P>(values + at + half);
            store(values + at, even + odd);
            store(values + at + half, (even - odd) * (sine ? sine_sign : 1.0f));
        });
    });
}
