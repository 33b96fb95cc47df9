// The cell model: rectangles of shell with quartic displacements and 4 x 4 Gauss points, a cell in each lane.
//
// A cell has SLOTS displacements, which a sparse matrix gathers from the unknowns. Arrays over cells are laid out
// as [block of LANES cells][row][lane].
#pragma once
#include "team.cuh"

constexpr int W_SLOT = 0, SWAY_SLOT = 25, U_SLOT = 30, V_SLOT = 47, SLOTS = 64, CELL_POINTS = 16;
constexpr int GROUP_ROOM = 40;  // w, the sway and (u, v) are groups of slots, with no stiffness between them
constexpr int SIDE = 8;         // the unknowns come in runs of this many that all bend the cells, or all do not
enum Property { HALF_LENGTH, HALF_WIDTH, THICKNESS, STRENGTH, RESIDUAL, SPRING, GAUGED, PROPERTIES };

// One panel's arrays, in the order in which the host packs them.
struct Reader {
    const char* pool;
    const long long* offsets;

    template <class T> FUNCTION const T* next() { return reinterpret_cast<const T*>(pool + *offsets++); }
};

struct Counts {
    int blocks, unknowns, tiles, active_tiles, membrane_tiles;
};

struct Rules {
    double stiffness[SLOTS][4][GROUP_ROOM];                 // [slot][term][slot of its group], of a square cell
    double slopes[2][CELL_POINTS][SLOTS];                   // along and across, of w and of the sway
    float weight[4], smooth[3][4][5], continuous[2][4][5];  // [derivative][point][function]
};

// Of the products of two continuous functions, those along the sides and one inside have a slot.
FUNCTION constexpr int trunk_slot(int i, int j) {
    return i == 0 ? j : i == 4 ? 5 + j : j == 0 ? 9 + i : j == 4 ? 12 + i : i == 1 && j == 1 ? 16 : -1;
}

#ifdef THREAD_BLOCK
using SidePack = float;
FUNCTION SidePack gathered(const float* x, const int* at) { return x[*at]; }
#else
typedef float SidePack __attribute__((vector_size(SIDE * sizeof(float))));
FUNCTION SidePack gathered(const float* x, const int* at) {
    return SidePack{x[at[0]], x[at[1]], x[at[2]], x[at[3]], x[at[4]], x[at[5]], x[at[6]], x[at[7]]};
}
#endif

// Some rows of a sparse matrix, in slices of SIDE rows that are padded with zeros to the same number of terms.
struct Slices {
    int count;
    const int *start, *target, *at;  // `target` is each slice's first row
    const float* weight;

    FUNCTION explicit Slices(Reader& reader)
        : count(*reader.next<int>()), start(reader.next<int>()), target(reader.next<int>()), at(reader.next<int>()), weight(reader.next<float>()) {}

    template <bool Added = false> ROUTINE void multiply(const float* x, float* into) const {
        const Slices own = *this;
        team::grid<SidePack>(count, SIDE, [&](int slice, int lane) LAMBDA {
            float* const to = into + own.target[slice] + lane;
            SidePack sum = Added ? load<SidePack>(to) : SidePack{};
            for (int n = own.start[slice] + lane, end = own.start[slice + 1]; n < end; n += SIDE)
                sum += load<SidePack>(own.weight + n) * gathered(x, own.at + n);
            store(to, sum);
        });
    }
};

// Between the unknowns and the slots. An unknown's terms are in the order of their cells.
struct Links {
    Slices to_bending_slots, to_plane_slots, to_bending_unknowns, to_plane_unknowns;
    // The terms of each group of each cell, by falling unknown: SLOTS times that, plus the slot within the group.
    const int *group_start, *group_at;
    const float* group_weight;

    FUNCTION explicit Links(Reader& reader)
        : to_bending_slots(reader), to_plane_slots(reader), to_bending_unknowns(reader), to_plane_unknowns(reader),
          group_start(reader.next<int>()), group_at(reader.next<int>()), group_weight(reader.next<float>()) {}
};

// A field along one line of Gauss points across a cell, as the weights of the five functions across.
template <bool Smooth> struct Across {
    Pack weights[5] = {};

    static FUNCTION constexpr int slot(int i, int j) { return Smooth ? 5 * i + j : trunk_slot(i, j); }

    static FUNCTION Across of(const float* slots, const float* along) {
        Across line;
        UNROLL for (int i = 0; i < 5; ++i)
            UNROLL for (int j = 0; j < 5; ++j)
                if (slot(i, j) >= 0) line.weights[j] += along[i] * load(slots + slot(i, j) * LANES);
        return line;
    }
    FUNCTION Pack at(const float* across) const {
        Pack value = across[0] * weights[0];
        UNROLL for (int j = 1; j < 5; ++j) value += across[j] * weights[j];
        return value;
    }

    // The transposes of those two.
    FUNCTION void add(const float* across, Pack force) {
        UNROLL for (int j = 0; j < 5; ++j) weights[j] += across[j] * force;
    }
    // Of the lines for the first few derivatives along, as `tables` has them at point n.
    template <int Count> static FUNCTION void push(const Across (&lines)[Count], float* slots, const float (*tables)[4][5], int n) {
        UNROLL for (int i = 0; i < 5; ++i) {
            float along[Count];
            UNROLL for (int d = 0; d < Count; ++d) along[d] = tables[d][n][i];
            UNROLL for (int j = 0; j < 5; ++j) {
                if (slot(i, j) < 0) continue;
                Pack sum = load(slots + slot(i, j) * LANES);
                UNROLL for (int d = 0; d < Count; ++d) sum += along[d] * lines[d].weights[j];
                store(slots + slot(i, j) * LANES, sum);
            }
        }
    }
};

struct Plane {
    Pack x, y, xy;

    FUNCTION Plane operator+(const Plane& o) const { return {x + o.x, y + o.y, xy + o.xy}; }
    FUNCTION Plane operator*(Pack factor) const { return {x * factor, y * factor, xy * factor}; }
};

// A pack of cells.
struct Cell {
    const Rules& rules;
    const float* properties;
    int block, lane;
    Pack per_length, per_width, volume;

    FUNCTION Cell(const Rules& rules, const float* all, int block, int lane)
        : rules(rules), properties(all + block * PROPERTIES * LANES + lane), block(block), lane(lane),
          per_length(1.0f / property(HALF_LENGTH)), per_width(1.0f / property(HALF_WIDTH)),
          volume(property(HALF_LENGTH) * property(HALF_WIDTH) * property(THICKNESS)) {}

    FUNCTION Pack property(Property which) const { return load(properties + which * LANES); }
    FUNCTION Pack weight(int i, int j) const { return rules.weight[i] * rules.weight[j] * volume; }
    template <class T> FUNCTION T* slots(T* array, int first) const { return array + (block * SLOTS + first) * LANES + lane; }

    // Of an array with three components at each point.
    FUNCTION int place(int i, int j) const { return (block * CELL_POINTS + 4 * i + j) * 3 * LANES + lane; }
    FUNCTION Plane read(const float* array, int i, int j) const {
        const float* from = array + place(i, j);
        return {load(from), load(from + LANES), load(from + 2 * LANES)};
    }
    FUNCTION void write(float* array, int i, int j, const Plane& value) const {
        float* to = array + place(i, j);
        store(to, value.x), store(to + LANES, value.y), store(to + 2 * LANES, value.xy);
    }

    FUNCTION void clear(float* array, int first, int end) const {
        for (int slot = first; slot < end; ++slot) store(slots(array, slot), Pack{});
    }
    FUNCTION Pack sway(const float* array, int derivative, int i) const {
        Across<true> line;
        UNROLL for (int n = 0; n < 5; ++n) line.weights[n] = load(slots(array, SWAY_SLOT + n));
        return line.at(rules.smooth[derivative][i]);
    }
    FUNCTION void push_sway(float* array, int derivative, int i, Pack force) const {
        UNROLL for (int n = 0; n < 5; ++n) add_to(slots(array, SWAY_SLOT + n), rules.smooth[derivative][i][n] * force);
    }

    // Each of the next three reads the displacements along line i, and calls body(j, value) at its points.

    template <class F> FUNCTION void strains(const float* moved, int i, F body) const {
        const auto u = Across<false>::of(slots(moved, U_SLOT), rules.continuous[0][i]);
        const auto ux = Across<false>::of(slots(moved, U_SLOT), rules.continuous[1][i]);
        const auto v = Across<false>::of(slots(moved, V_SLOT), rules.continuous[0][i]);
        const auto vx = Across<false>::of(slots(moved, V_SLOT), rules.continuous[1][i]);
        ROLLED for (int j = 0; j < 4; ++j) {
            const float *value = rules.continuous[0][j], *slope = rules.continuous[1][j];
            body(j, Plane{ux.at(value) * per_length, v.at(slope) * per_width, u.at(slope) * per_width + vx.at(value) * per_length});
        }
    }

    // The deflection's slopes along and across, and the sway's.
    template <class F> FUNCTION void slopes(const float* moved, int i, F body) const {
        const auto w = Across<true>::of(slots(moved, W_SLOT), rules.smooth[0][i]);
        const auto wx = Across<true>::of(slots(moved, W_SLOT), rules.smooth[1][i]);
        const Pack swayed = sway(moved, 1, i) * per_length;
        ROLLED for (int j = 0; j < 4; ++j)
            body(j, Plane{wx.at(rules.smooth[0][j]) * per_length, w.at(rules.smooth[1][j]) * per_width, swayed});
    }

    template <class F> FUNCTION void curvatures(const float* moved, int i, F body) const {
        const auto w = Across<true>::of(slots(moved, W_SLOT), rules.smooth[0][i]);
        const auto wx = Across<true>::of(slots(moved, W_SLOT), rules.smooth[1][i]);
        const auto wxx = Across<true>::of(slots(moved, W_SLOT), rules.smooth[2][i]);
        ROLLED for (int j = 0; j < 4; ++j)
            body(j, Plane{wxx.at(rules.smooth[0][j]) * (per_length * per_length), w.at(rules.smooth[2][j]) * (per_width * per_width),
                          wx.at(rules.smooth[1][j]) * (2.0f * per_length * per_width)});
    }

    // Their transposes: each adds the forces of value(j), per unit of volume, along line i.

    template <class F> FUNCTION void push_strains(float* pushed, int i, F stress) const {
        Across<false> u[2], v[2];
        ROLLED for (int j = 0; j < 4; ++j) {
            const float *value = rules.continuous[0][j], *slope = rules.continuous[1][j];
            const Plane s = stress(j) * weight(i, j);
            u[1].add(value, s.x * per_length), v[0].add(slope, s.y * per_width);
            u[0].add(slope, s.xy * per_width), v[1].add(value, s.xy * per_length);
        }
        Across<false>::push(u, slots(pushed, U_SLOT), rules.continuous, i);
        Across<false>::push(v, slots(pushed, V_SLOT), rules.continuous, i);
    }

    // Of membrane stresses that act through the slopes in `sloped`.
    template <class F> FUNCTION void push_slopes(float* pushed, const float* sloped, int i, F stress) const {
        Across<true> w[2];
        Pack swayed{};
        ROLLED for (int j = 0; j < 4; ++j) {
            const Plane s = stress(j) * weight(i, j), slope = read(sloped, i, j);
            w[1].add(rules.smooth[0][j], (s.x * slope.x + s.xy * slope.y) * per_length);
            w[0].add(rules.smooth[1][j], (s.y * slope.y + s.xy * slope.x) * per_width);
            swayed += s.x * slope.xy;
        }
        Across<true>::push(w, slots(pushed, W_SLOT), rules.smooth, i);
        push_sway(pushed, 1, i, swayed * per_length);
    }

    template <class F> FUNCTION void push_curvatures(float* pushed, int i, F moment) const {
        Across<true> w[3];
        ROLLED for (int j = 0; j < 4; ++j) {
            const Plane m = moment(j) * weight(i, j);
            w[2].add(rules.smooth[0][j], m.x * (per_length * per_length));
            w[0].add(rules.smooth[2][j], m.y * (per_width * per_width));
            w[1].add(rules.smooth[1][j], m.xy * (2.0f * per_length * per_width));
        }
        Across<true>::push(w, slots(pushed, W_SLOT), rules.smooth, i);
    }
};

struct Steel {
    float modulus, poisson;

    FUNCTION Plane stress(const Plane& strain) const {
        const float stiffness = modulus / (1 - poisson * poisson);
        return {stiffness * (strain.x + poisson * strain.y), stiffness * (strain.y + poisson * strain.x),
                modulus / (2 + 2 * poisson) * strain.xy};
    }
};

// What both kernels read first of a panel.
struct Cells {
    const Rules& rules;
    const Counts sizes;
    const Steel steel;
    const float* properties;
    const Links links;

    FUNCTION Cells(const Rules& rules, Reader& reader)
        : rules(rules), sizes(*reader.next<Counts>()), steel(*reader.next<Steel>()), properties(reader.next<float>()),
          links(reader) {}

    template <class F> FUNCTION void each(F body) const {
        team::grid(sizes.blocks, LANES, [&](int block, int lane) LAMBDA { body(Cell(rules, properties, block, lane)); });
    }
};
