// The Cholesky factor of a cell model's stiffness, in tiles of 8 x 8 whose pattern the host has worked out.
//
// It is found in double precision, and kept in single as (I + M) D with D block diagonal. A thread block keeps M
// by rows as well, so that its threads share no sum. A CPU is quicker with half as much to hold in its cache.
#pragma once
#include "cells.cuh"

constexpr int SIDE = 8, TILE = SIDE * SIDE;  // a tile is stored by columns

#if !defined(THREAD_BLOCK) && PACK_BYTES == 64
using SidePack = HalfPack;
#else
using SidePack = Pack;
#endif

// Each column's tiles, with the diagonal one first and then by rising row.
struct TileLists {
    const int *start, *row;

    FUNCTION explicit TileLists(Reader& reader) : start(reader.next<int>()), row(reader.next<int>()) {}
};

struct TilePattern {
    int columns;
    TileLists lower, upper;
    const int* source;  // of each upper tile

    FUNCTION TilePattern(Reader& reader, int unknowns)
        : columns(unknowns / SIDE), lower(reader), upper(reader), source(reader.next<int>()) {}

    FUNCTION int find(int row, int column) const {
        int at = lower.start[column];
        for (int count = lower.start[column + 1] - at; count > 1; count -= count / 2)
            at += lower.row[at + count / 2] <= row ? count / 2 : 0;
        return at;
    }
};

// What is added to the cells' elastic stiffness.
struct Additions {
    const float* springs;  // one row over the cells, whose blocks lie `pitch` apart
    int pitch;
    const float* pinned = nullptr;    // the unknowns that are held
    const float* stresses = nullptr;  // `shift` times their geometric stiffness
    float shift = 0;
};

struct TileFactor {
    static constexpr bool BY_ROWS = WIDTH < SIDE;

    float *lower, *upper;

    FUNCTION TileFactor(int tiles, Arena& arena)
        : lower(arena.cold<float>((long long)tiles * TILE)), upper(arena.cold<float>((long long)BY_ROWS * tiles * TILE)) {}

    FUNCTION void factorise(const Cells& cells, const Links& links, const TilePattern& pattern, const Additions& added, double* exact) const {
        assemble(cells, links, pattern, added, exact);
        eliminate(pattern, exact);
    }

    // into = L^-1 x, which uses up x.
    ROUTINE void forward(const TilePattern& pattern, float* x, float* into) const {
        for (int column = 0; column < pattern.columns; ++column) subtract(pattern.lower, lower, column, x);
        scale(pattern.lower, lower, pattern.columns, x, into);
    }

    // into = L^-T x
    ROUTINE void backward(const TilePattern& pattern, const float* x, float* into) const {
        if constexpr (BY_ROWS) {
            scale(pattern.upper, upper, pattern.columns, x, into);
            for (int column = pattern.columns; column--;) subtract(pattern.upper, upper, column, into);
        } else {
            for (int column = pattern.columns; column--;) substitute<SidePack>(pattern.lower, column, x, into);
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

    static FUNCTION void scale(const TileLists lists, const float* tiles, int columns, const float* x, float* into) {
        team::grid<SidePack>(columns, SIDE, [&](int column, int lane) LAMBDA {
            store(into + column * SIDE + lane, product(tiles + (long long)lists.start[column] * TILE + lane, x + column * SIDE));
        });
    }

    static FUNCTION void subtract(const TileLists lists, const float* tiles, int column, float* x) {
        const int first = lists.start[column] + 1;
        float known[SIDE];
        UNROLL for (int c = 0; c < SIDE; ++c) known[c] = x[column * SIDE + c];
        team::grid<SidePack>(lists.start[column + 1] - first, SIDE, [&](int n, int lane) LAMBDA {
            add_to(x + lists.row[first + n] * SIDE + lane, -product(tiles + (long long)(first + n) * TILE + lane, known));
        });
    }

    // One column of the backward substitution, where a pack holds a tile's side.
    template <class P> FUNCTION void substitute(const TileLists lists, int column, const float* x, float* into) const {
        const int first = lists.start[column];
        const float* tile = lower + (long long)first * TILE;
        P sums[SIDE];
        UNROLL for (int c = 0; c < SIDE; ++c) sums[c] = load<P>(tile + c * SIDE) * load<P>(x + column * SIDE);
        for (int at = lists.start[column + 1] - 1; at > first; --at) {
            const P known = load<P>(into + lists.row[at] * SIDE);
            UNROLL for (int c = 0; c < SIDE; ++c) sums[c] -= load<P>(tile + (at - first) * TILE + c * SIDE) * known;
        }
        // Each round adds neighbouring lanes, and packs two sums into one.
        UNROLL for (int count = SIDE / 2; count; count /= 2)
            UNROLL for (int c = 0; c < count; ++c) {
                const P a = sums[2 * c], b = sums[2 * c + 1];
                sums[c] = P{a[0], a[2], a[4], a[6], b[0], b[2], b[4], b[6]} + P{a[1], a[3], a[5], a[7], b[1], b[3], b[5], b[7]};
            }
        store(into + column * SIDE, sums[0]);
    }

    // Adds `weight` times one column of a cell's stiffness to `forces`.
    static FUNCTION void add_column(const Cells& cells, int block, int lane, int slot, double spring, double weight, double* forces) {
        const float* own = cells.properties + block * PROPERTIES * LANES + lane;
        const double a = own[HALF_LENGTH * LANES], b = own[HALF_WIDTH * LANES], t = own[THICKNESS * LANES];
        const double nu = cells.steel.poisson, rigidity = weight * t * cells.steel.modulus / (1 - nu * nu);
        const auto& s = cells.rules.smooth_integral;
        const auto& c = cells.rules.continuous_integral;
        if (slot < SWAY_SLOT) {
            const int p = slot / 5, q = slot % 5;
            const double d = rigidity * t * t / (12 * a * b), ratio = b * b / (a * a);
            for (int i = 0; i < 5; ++i) {
                const double xx = d * ratio * s[2][2][p][i], yy = d / ratio * s[0][0][p][i], xy = 2 * d * (1 - nu) * s[1][1][p][i];
                const double one = d * nu * s[2][0][p][i], other = d * nu * s[0][2][p][i];
                for (int j = 0; j < 5; ++j)
                    forces[5 * i + j] += xx * s[0][0][q][j] + yy * s[2][2][q][j] + xy * s[1][1][q][j] + one * s[0][2][q][j] + other * s[2][0][q][j];
            }
        } else if (slot < U_SLOT) {
            for (int i = 0; i < 5; ++i) forces[SWAY_SLOT + i] += weight * spring * a * s[0][0][slot - SWAY_SLOT][i];
        } else {
            const bool is_u = slot < V_SLOT;
            const int n = slot - (is_u ? U_SLOT : V_SLOT);
            const int p = n < 5 ? 0 : n < 10 ? 4 : n < 16 ? (n - 10) % 3 + 1 : 1, q = n < 10 ? n % 5 : n < 13 ? 0 : n < 16 ? 4 : 1;
            const double shear = rigidity * (1 - nu) / 2;
            const double xx = (is_u ? rigidity : shear) * b / a, yy = (is_u ? shear : rigidity) * a / b;
            const double xy = is_u ? nu * rigidity : shear, yx = is_u ? shear : nu * rigidity;
            double *same = forces + (is_u ? U_SLOT : V_SLOT), *crossed = forces + (is_u ? V_SLOT : U_SLOT);
            UNROLL for (int i = 0; i < 5; ++i)
                UNROLL for (int j = 0; j < 5; ++j) {
                    if (trunk_slot(i, j) < 0) continue;
                    same[trunk_slot(i, j)] += xx * c[1][1][p][i] * c[0][0][q][j] + yy * c[0][0][p][i] * c[1][1][q][j];
                    crossed[trunk_slot(i, j)] += xy * c[1][0][p][i] * c[0][1][q][j] + yx * c[0][1][p][i] * c[1][0][q][j];
                }
        }
    }

    static FUNCTION void add_geometric(const Cells& cells, int block, int lane, int slot, const float* stresses, double weight, double* forces) {
        const float* own = cells.properties + block * PROPERTIES * LANES + lane;
        const double a = own[HALF_LENGTH * LANES], b = own[HALF_WIDTH * LANES];
        const auto &value = cells.rules.smooth[0], &slope = cells.rules.smooth[1];
        const bool swayed = slot >= SWAY_SLOT;
        for (int i = 0; i < 4; ++i) {
            double along[5] = {}, across[5] = {}, sway = 0;
            for (int j = 0; j < 4; ++j) {
                const float* s = stresses + (block * CELL_POINTS + 4 * i + j) * 3 * LANES + lane;
                const double share = weight * own[THICKNESS * LANES] * cells.rules.weight[i] * cells.rules.weight[j];
                const double x = slope[i][swayed ? slot - SWAY_SLOT : slot / 5] * (swayed ? 1 : value[j][slot % 5]) / a;
                const double y = swayed ? 0 : value[i][slot / 5] * slope[j][slot % 5] / b;
                sway += share * b * s[0] * x;
                for (int n = 0; n < 5; ++n) {
                    along[n] += share * b * (s[0] * x + s[2 * LANES] * y) * value[j][n];
                    across[n] += share * a * (s[LANES] * y + s[2 * LANES] * x) * slope[j][n];
                }
            }
            for (int m = 0; m < 5; ++m) {
                if (swayed) forces[SWAY_SLOT + m] += sway * slope[i][m];
                else for (int n = 0; n < 5; ++n) forces[5 * m + n] += along[n] * slope[i][m] + across[n] * value[i][m];
            }
        }
    }

    // One thread takes each unknown's column, a group of a cell's slots at a time.
    static ROUTINE void assemble(const Cells& cells, const Links& links, const TilePattern& pattern, const Additions& added, double* exact) {
        team::grid<HalfPack>(pattern.lower.start[pattern.columns], TILE, [&](int tile, int lane) LAMBDA {
            store(exact + (long long)tile * TILE + lane, DoublePack{});
        });
        team::each(links.unknowns, [&](int unknown) LAMBDA {
            const int column = unknown / SIDE, end = links.to_unknowns.start[unknown + 1];
            double* const own = exact + unknown % SIDE * SIDE;
            int at = links.to_unknowns.start[unknown], last_row = column, tile = pattern.lower.start[column];
            if (at == end || (added.pinned && added.pinned[unknown])) {
                own[(long long)tile * TILE + unknown % SIDE] = 1e30;
                return;
            }
            while (at < end) {
                const int place = links.to_unknowns.terms[at].at, block = place / (SLOTS * LANES), lane = place % LANES;
                const int base = block * SLOTS * LANES + lane, slot = (place - base) / LANES;
                const int first = slot < SWAY_SLOT ? 0 : slot < U_SLOT ? SWAY_SLOT : U_SLOT;
                const int last = slot < SWAY_SLOT ? SWAY_SLOT : slot < U_SLOT ? U_SLOT : SLOTS;
                double forces[SLOTS];
                for (int n = first; n < last; ++n) forces[n] = 0;
                for (; at < end; ++at) {
                    const Term term = links.to_unknowns.terms[at];
                    if (term.at % LANES != lane || term.at >= base + last * LANES) break;
                    const int moved = (term.at - base) / LANES;
                    add_column(cells, block, lane, moved, added.springs[block * added.pitch + lane], term.weight, forces);
                    if (added.shift && moved < U_SLOT) add_geometric(cells, block, lane, moved, added.stresses, added.shift * term.weight, forces);
                }
                for (int n = first; n < last; ++n)
                    for (int k = links.to_slots.start[base + n * LANES]; k < links.to_slots.start[base + n * LANES + 1]; ++k) {
                        const Term term = links.to_slots.terms[k];
                        if (term.at < unknown) continue;
                        if (term.at / SIDE != last_row) last_row = term.at / SIDE, tile = pattern.find(last_row, column);
                        own[(long long)tile * TILE + term.at % SIDE] += term.weight * forces[n];
                    }
            }
        });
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

    ROUTINE void eliminate(const TilePattern& pattern, double* exact) const {
        const int *const start = pattern.lower.start, *const row = pattern.lower.row;
        for (int column = 0; column < pattern.columns; ++column) {
            const int first = start[column] + 1, count = start[column + 1] - first;
            double* const diagonal = exact + (first - 1LL) * TILE;
            double* const below = diagonal + TILE;
            team::once([&]() LAMBDA {
                invert(diagonal);
                for (int n = 0; n < TILE; ++n) lower[(first - 1LL) * TILE + n] = float(diagonal[n]);
            });
            team::grid<HalfPack>(count, SIDE, [&](int n, int lane) LAMBDA {
                double* const tile = below + n * TILE + lane;
                DoublePack entries[SIDE];
                UNROLL for (int c = 0; c < SIDE; ++c) entries[c] = load(tile + c * SIDE);
                UNROLL for (int c = SIDE - 1; c >= 0; --c) {
                    entries[c] *= diagonal[c * SIDE + c];
                    UNROLL for (int k = 0; k < c; ++k) entries[c] += entries[k] * diagonal[k * SIDE + c];
                    store(tile + c * SIDE, entries[c]);
                }
                UNROLL for (int c = 0; c < SIDE; ++c) {
                    DoublePack unit{};
                    UNROLL for (int k = c; k < SIDE; ++k) unit += entries[k] * diagonal[c * SIDE + k];
                    store(lower + (long long)(first + n) * TILE + c * SIDE + lane, narrow(unit));
                }
            });
            team::grid<HalfPack>(count, SIDE, [&](int j, int lane) LAMBDA {
                const double* const right = below + j * TILE;
                for (int i = j, to = start[row[first + j]]; i < count; ++i) {
                    while (row[to] != row[first + i]) ++to;
                    double* const tile = exact + (long long)to * TILE + lane;
                    DoublePack sums[SIDE];
                    UNROLL for (int c = 0; c < SIDE; ++c) sums[c] = load(tile + c * SIDE);
                    UNROLL for (int k = 0; k < SIDE; ++k) {
                        const DoublePack left = load(below + i * TILE + k * SIDE + lane);
                        UNROLL for (int c = 0; c < SIDE; ++c) sums[c] -= left * right[k * SIDE + c];
                    }
                    UNROLL for (int c = 0; c < SIDE; ++c) store(tile + c * SIDE, sums[c]);
                }
            });
        }
        team::each(BY_ROWS * start[pattern.columns], [&](int n) LAMBDA {
            const float* const from = lower + (long long)pattern.source[n] * TILE;
            float* const to = upper + (long long)n * TILE;
            for (int c = 0; c < SIDE; ++c)
                UNROLL for (int r = 0; r < SIDE; ++r) to[c * SIDE + r] = from[r * SIDE + c];
        });
    }
};
