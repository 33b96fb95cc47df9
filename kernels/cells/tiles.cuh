// A Cholesky factor, in tiles of 8 x 8 whose pattern the host has worked out.
//
// It is found in double precision, and kept in single as (I + M) D with D block diagonal.
#pragma once
#include "cells.cuh"

constexpr int TILE = SIDE * SIDE;  // a tile is stored by columns

// Columns `first` to `end` - 1. Each has its diagonal tile and then the others by rising row, or has none.
struct TilePattern {
    const int *start, *row;
    int first, end;

    FUNCTION int tiles() const { return start[end] - start[first]; }
    // Of a tile, in an array that begins with these columns.
    FUNCTION long long place(int tile) const { return (long long)(tile - start[first]) * TILE; }
};

// The passive columns come first. They are of in-plane unknowns alone, and depend on no column that bends the cells,
// so every factor of a model has them in common. The whole stiffness goes on with the active ones.
struct Dissection {
    TilePattern whole, passive, active;

    FUNCTION explicit Dissection(Reader& reader) {
        const int *const ends = reader.next<int>(), *const start = reader.next<int>(), *const row = reader.next<int>();
        whole = {start, row, 0, ends[1]}, passive = {start, row, 0, ends[0]}, active = {start, row, ends[0], ends[1]};
    }

    FUNCTION int first_active() const { return active.first * SIDE; }
};

struct TileFactor {
    TilePattern pattern;
    float* tiles;

    // Factorises these columns of `exact`, and leaves the Schur complement in any that follow them there.
    ROUTINE void eliminate(double* exact) const {
        const TilePattern own = pattern;
        for (int column = own.first; column < own.end; ++column) {
            const int first = own.start[column] + 1, count = own.start[column + 1] - first;
            if (count < 0) continue;
            const int* const row = own.row + first;
            double *const diagonal = exact + own.place(first - 1), *const below = diagonal + TILE;
            float* const kept = tiles + own.place(first - 1);
            team::once([&]() LAMBDA {
                invert(diagonal);
                for (int n = 0; n < TILE; ++n) kept[n] = float(diagonal[n]);
            });
            team::grid<HalfPack>(count, SIDE, [&](int n, int lane) LAMBDA {
                divide(below + n * TILE + lane, diagonal, kept + (n + 1) * TILE + lane);
            });
            team::grid<HalfPack>(count, SIDE, [&](int j, int lane) LAMBDA {
                for (int i = j, to = own.start[row[j]]; i < count; ++i, ++to) {
                    while (own.row[to] != row[i]) ++to;
                    subtract_product(exact + own.place(to) + lane, below + i * TILE + lane, below + j * TILE);
                }
            });
        }
    }

    // into = L^-1 x at these columns. It uses up x there, and takes their part out of the later rows of x.
    ROUTINE void forward(float* x, float* into) const {
        const TilePattern own = pattern;
        const float* tile = tiles;
        for (int column = own.first; column < own.end; ++column) {
            const int count = own.start[column + 1] - own.start[column];
            if (!count) continue;
            const int* const row = own.row + own.start[column];
            float known[SIDE];
            UNROLL for (int c = 0; c < SIDE; ++c) known[c] = x[column * SIDE + c];
            team::grid<SidePack>(count, SIDE, [&](int n, int lane) LAMBDA {
                const SidePack part = product(tile + n * TILE + lane, known);
                if (n) add_to(x + row[n] * SIDE + lane, -part);
                else store(into + column * SIDE + lane, part);
            });
            tile += count * TILE;
        }
    }

    // into = L^-T x at these columns, given `into` at the later rows.
    ROUTINE void backward(const float* x, float* into) const {
        const TilePattern own = pattern;
        const float* tile = tiles + own.place(own.start[own.end]);
        for (int column = own.end; column-- > own.first;) {
            const int count = own.start[column + 1] - own.start[column];
            tile -= count * TILE;
            if (count) substitute(tile, own.row + own.start[column], count, x, into);
        }
    }

  private:
    static FUNCTION SidePack product(const float* tile, const float* x) {
        SidePack even = load<SidePack>(tile) * x[0], odd = load<SidePack>(tile + SIDE) * x[1];
        UNROLL for (int c = 2; c < SIDE; c += 2) {
            even += load<SidePack>(tile + c * SIDE) * x[c];
            odd += load<SidePack>(tile + (c + 1) * SIDE) * x[c + 1];
        }
        return even + odd;
    }

    // One column of the backward substitution.
    static FUNCTION void substitute(const float* tile, const int* row, int count, const float* x, float* into) {
#ifdef THREAD_BLOCK
        constexpr int SHARES = 16;
        __shared__ float parts[SHARES * SIDE];
        team::grid(smaller(count, SHARES), SIDE, [&](int share, int c) LAMBDA {
            float sum = 0;
            for (int n = share; n < count; n += SHARES)
                UNROLL for (int r = 0; r < SIDE; ++r)
                    sum += tile[n * TILE + c * SIDE + r] * (n ? -into[row[n] * SIDE + r] : x[row[0] * SIDE + r]);
            parts[share * SIDE + c] = sum;
        });
        team::each(SIDE, [&](int c) LAMBDA {
            float sum = 0;
            for (int share = 0; share < smaller(count, SHARES); ++share) sum += parts[share * SIDE + c];
            into[row[0] * SIDE + c] = sum;
        });
#else
        using P = SidePack;
        P sums[SIDE];
        UNROLL for (int c = 0; c < SIDE; ++c) sums[c] = load<P>(tile + c * SIDE) * load<P>(x + row[0] * SIDE);
        for (int n = count - 1; n; --n) {
            const P known = load<P>(into + row[n] * SIDE);
            UNROLL for (int c = 0; c < SIDE; ++c) sums[c] -= load<P>(tile + n * TILE + c * SIDE) * known;
        }
        // Each round adds neighbouring lanes, and packs two sums into one.
        UNROLL for (int left = SIDE / 2; left; left /= 2)
            UNROLL for (int c = 0; c < left; ++c) {
                const P a = sums[2 * c], b = sums[2 * c + 1];
                sums[c] = P{a[0], a[2], a[4], a[6], b[0], b[2], b[4], b[6]} + P{a[1], a[3], a[5], a[7], b[1], b[3], b[5], b[7]};
            }
        store(into + row[0] * SIDE, sums[0]);
#endif
    }

    // The inverse of a diagonal tile's own factor, in its place.
    static FUNCTION void invert(double* tile) {
        for (int c = 0; c < SIDE; ++c) {
            const double inverse = 1 / root(tile[c * SIDE + c]);
            for (int r = 0; r < SIDE; ++r) tile[c * SIDE + r] = r < c ? 0 : r == c ? inverse : inverse * tile[c * SIDE + r];
            for (int k = c + 1; k < SIDE; ++k)
                for (int r = k; r < SIDE; ++r) tile[k * SIDE + r] -= tile[c * SIDE + r] * tile[c * SIDE + k];
        }
        for (int c = 0; c < SIDE; ++c)
            for (int r = c + 1; r < SIDE; ++r) {
                double sum = 0;
                for (int k = c; k < r; ++k) sum += tile[k * SIDE + r] * tile[c * SIDE + k];
                tile[c * SIDE + r] = -sum * tile[r * SIDE + r];
            }
    }

    // Some rows of a tile become those of L, and `unit` those of M.
    static FUNCTION void divide(double* tile, const double* inverse, float* unit) {
        DoublePack entries[SIDE];
        UNROLL for (int c = 0; c < SIDE; ++c) entries[c] = load(tile + c * SIDE);
        UNROLL for (int c = SIDE - 1; c >= 0; --c) {
            entries[c] *= inverse[c * SIDE + c];
            UNROLL for (int k = 0; k < c; ++k) entries[c] += entries[k] * inverse[k * SIDE + c];
            store(tile + c * SIDE, entries[c]);
        }
        UNROLL for (int c = 0; c < SIDE; ++c) {
            DoublePack sum{};
            UNROLL for (int k = c; k < SIDE; ++k) sum += entries[k] * inverse[c * SIDE + k];
            store(unit + c * SIDE, narrow(sum));
        }
    }

    // Some rows of tile -= left right^T.
    static FUNCTION void subtract_product(double* tile, const double* left, const double* right) {
        DoublePack sums[SIDE];
        UNROLL for (int c = 0; c < SIDE; ++c) sums[c] = load(tile + c * SIDE);
        UNROLL for (int k = 0; k < SIDE; ++k) {
            const DoublePack entries = load(left + k * SIDE);
            UNROLL for (int c = 0; c < SIDE; ++c) sums[c] -= entries * right[k * SIDE + c];
        }
        UNROLL for (int c = 0; c < SIDE; ++c) store(tile + c * SIDE, sums[c]);
    }
};
