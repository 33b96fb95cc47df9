// A cell model's stiffness in tiles, condensed once to its active unknowns. Each factor then starts from that.
#pragma once
#include "tiles.cuh"

constexpr int DOUBLES = sizeof(DoublePack) / sizeof(double);

// These two add `weight` times one column of a cell's matrix to `forces`, which are on that slot's group.

FUNCTION void add_elastic(const Cells& cells, int block, int lane, int slot, double weight, double* forces) {
    const float* own = cells.properties + block * PROPERTIES * LANES + lane;
    const double a = own[HALF_LENGTH * LANES], b = own[HALF_WIDTH * LANES], t = own[THICKNESS * LANES];
    const double nu = cells.steel.poisson, rigidity = weight * t * cells.steel.modulus / (1 - nu * nu);
    // The terms are of the strain along, of that across, of Poisson's coupling, and of the shear.
    double along = rigidity * b / a, across = rigidity * a / b, coupled = rigidity;
    if (slot < SWAY_SLOT) along *= t * t / (12 * a * a), across *= t * t / (12 * b * b), coupled *= t * t / (12 * a * b);
    else if (slot < V_SLOT) across *= (1 - nu) / 2;
    else along *= (1 - nu) / 2;
    const auto& terms = cells.rules.stiffness[slot];
    const double poisson = coupled * nu, shear = coupled * (1 - nu) / 2;
    UNROLL for (int n = 0; n < GROUP_ROOM; n += DOUBLES)
        store(forces + n, load(forces + n) + along * load(terms[0] + n) + across * load(terms[1] + n) + poisson * load(terms[2] + n) + shear * load(terms[3] + n));
}

FUNCTION void add_geometric(const Cells& cells, int block, int lane, int slot, const float* stresses, double weight, double* forces) {
    constexpr int ROOM = 32;  // whole vectors; nothing reads the forces beyond the group's end
    const float* own = cells.properties + block * PROPERTIES * LANES + lane;
    const double a = own[HALF_LENGTH * LANES], b = own[HALF_WIDTH * LANES];
    const double per_length = 1 / a, per_width = 1 / b, volume = weight * a * b * own[THICKNESS * LANES];
    const int first = slot < SWAY_SLOT ? W_SLOT : SWAY_SLOT;
    DoublePack sums[ROOM / DOUBLES] = {};
    ROLLED for (int point = 0; point < CELL_POINTS; ++point) {
        const float* s = stresses + (block * CELL_POINTS + point) * 3 * LANES + lane;
        const double *along = cells.rules.slopes[0][point], *across = cells.rules.slopes[1][point];
        const double share = volume * cells.rules.weight[point / 4] * cells.rules.weight[point % 4];
        const double x = share * per_length * along[slot], y = share * per_width * across[slot];
        const double turned_x = per_length * (s[0] * x + s[2 * LANES] * y), turned_y = per_width * (s[LANES] * y + s[2 * LANES] * x);
        UNROLL for (int n = 0; n < ROOM; n += DOUBLES)
            sums[n / DOUBLES] += turned_x * load(along + first + n) + turned_y * load(across + first + n);
    }
    UNROLL for (int n = 0; n < ROOM; n += DOUBLES) store(forces + n, load(forces + n) + sums[n / DOUBLES]);
}

struct CellStiffness {
    double *condensed, *work;  // over the whole pattern, and over the active columns
    int* tile_at;              // [row], in the column at hand

    FUNCTION CellStiffness(const Counts& most, int work_tiles, Arena& arena)
        : condensed(arena.cold<double>((long long)most.tiles * TILE)), work(arena.cold<double>((long long)work_tiles * TILE)),
          tile_at(arena.cold<int>(most.unknowns / SIDE)) {}

    // Without springs, and with the `pinned` passive unknowns held.
    ROUTINE void condense(const Cells& cells, const Dissection& dissection, const float* pinned, const TileFactor& passive) const {
        team::grid<HalfPack>(dissection.whole.tiles(), TILE, [&](int tile, int lane) LAMBDA {
            store(condensed + (long long)tile * TILE + lane, DoublePack{});
        });
        ROLLED for (int kind = 0; kind < 2; ++kind)
            assemble(cells, kind ? cells.links.to_plane_unknowns : cells.links.to_bending_unknowns, dissection.whole, condensed,
                     [&](int block, int lane, int slot, double weight, double* forces) LAMBDA {
                         const bool strained = slot < SWAY_SLOT || slot >= U_SLOT;
                         if (strained) add_elastic(cells, block, lane, slot, weight, forces);
                         return strained;
                     });
        if (pinned) pin(dissection.passive, pinned, condensed);
        passive.eliminate(condensed);
    }

    // Copies the tiles of `part`, which lies within the active columns, to `work`.
    ROUTINE void take(const Dissection& dissection, const TilePattern& part) const {
        const TilePattern whole = dissection.whole;
        team::grid<HalfPack>(part.end - part.first, SIDE, [&](int n, int lane) LAMBDA {
            const int column = part.first + n;
            for (int to = part.start[column], from = whole.start[column]; to < part.start[column + 1]; ++to, ++from) {
                while (whole.row[from] != part.row[to]) ++from;
                UNROLL for (int c = 0; c < SIDE; ++c) store(work + part.place(to) + c * SIDE + lane, load(condensed + whole.place(from) + c * SIDE + lane));
            }
        });
    }

    // Adds to the active columns in `tiles`: springs, as one row over the cells whose blocks lie `pitch` apart, and
    // `shift` times the geometric stiffness of the stresses.
    ROUTINE void stiffen(const Cells& cells, const TilePattern& active, double* tiles, const float* springs, int pitch,
                         const float* stresses = nullptr, float shift = 0) const {
        assemble(cells, cells.links.to_bending_unknowns, active, tiles, [&](int block, int lane, int slot, double weight, double* forces) LAMBDA {
            if (slot >= U_SLOT) return false;
            const float spring = slot < SWAY_SLOT ? 0 : springs[block * pitch + lane];
            const double length = cells.properties[(block * PROPERTIES + HALF_LENGTH) * LANES + lane];
            if (spring)
                for (int n = 0; n < U_SLOT - SWAY_SLOT; ++n) forces[n] += weight * spring * length * cells.rules.stiffness[slot][0][n];
            if (shift) add_geometric(cells, block, lane, slot, stresses, shift * weight, forces);
            return spring || shift;
        });
    }

    static FUNCTION void pin(const TilePattern& pattern, const float* pinned, double* tiles) {
        team::each((pattern.end - pattern.first) * SIDE, [&](int n) LAMBDA {
            if (pinned[pattern.first * SIDE + n]) tiles[pattern.place(pattern.start[pattern.first + n / SIDE]) + n % SIDE * (SIDE + 1)] = HELD;
        });
    }

  private:
    static constexpr double HELD = 1e30;

    static FUNCTION int group_of(int place) {
        const int slot = place / LANES % SLOTS;
        return 3 * (place / (SLOTS * LANES) * LANES + place % LANES) + (slot >= SWAY_SLOT) + (slot >= U_SLOT);
    }

    // One thread takes each unknown's column, a group of a cell's slots at a time. `add` says whether it added any.
    template <class F> FUNCTION void assemble(const Cells& cells, const Slices slices, const TilePattern pattern, double* tiles, F add) const {
        const Links& links = cells.links;
        int* const found = tile_at;
        for (int slice = 0; slice < slices.count; ++slice) {
            const int column = slices.target[slice] / SIDE, first = pattern.start[column], end = slices.start[slice + 1];
            team::each(pattern.start[column + 1] - first, [&](int n) LAMBDA { found[pattern.row[first + n]] = n; });
            team::each(SIDE, [&](int c) LAMBDA {
                double* const own = tiles + pattern.place(first) + c * SIDE;
                int n = slices.start[slice] + c;
                const auto more = [&]() LAMBDA { return n < end && slices.weight[n]; };
                if (!more()) own[c] = HELD;  // it only fills the tile
                while (more()) {
                    const int group = group_of(slices.at[n]);
                    double forces[GROUP_ROOM] = {};
                    bool added = false;
                    do added |= add(group / 3 / LANES, group / 3 % LANES, slices.at[n] / LANES % SLOTS, slices.weight[n], forces), n += SIDE;
                    while (more() && group_of(slices.at[n]) == group);
                    if (!added) continue;
                    for (int k = links.group_start[group], last = links.group_start[group + 1]; k < last; ++k) {
                        const unsigned unknown = unsigned(links.group_at[k]) / SLOTS;
                        if (unknown < unsigned(column * SIDE + c)) break;
                        own[found[unknown / SIDE] * TILE + unknown % SIDE] += links.group_weight[k] * forces[unsigned(links.group_at[k]) % SLOTS];
                    }
                }
            });
        }
    }
};
