// The cross-section as the kernels see it: index lists shared by a batch, and each panel's strip tables.
#pragma once
#include "team.cuh"

// As on the Python side.
constexpr int POINTS = 6, W_FUNCTIONS = 6, Q_SLOTS = 12, U_SLOTS = 6, V_SLOTS = 7;
constexpr int MEMBRANE_SLOTS = U_SLOTS + V_SLOTS;
constexpr int SWAY = W_FUNCTIONS, WARP = SWAY + 1, WARP_SLOPE = SWAY + 2, SLIP = SWAY + 3, LOCAL_ROWS = SWAY + 4;
constexpr int PLATE = 0, WALL = 1;
constexpr int HELD_ALWAYS = 1, HELD_UNIFORM = 2, HELD_BETWEEN_ENDS = 4, HELD_CLAMPED = 3 * 32, HELD_STRAIGHT = 3 * 128;
constexpr double GAUGE = 2;  // thicknesses; without hardening a finer mesh would find ever larger strains
constexpr double PI = 3.14159265358979323846;

// How many of the padded points and slots a strip uses. Only one with many bending unknowns can close a loop.
template <int Points, int Q, int U, int V, bool Plate> struct Sizes {
    static constexpr int points = Points, q = Q, u = U, v = V;
    static constexpr bool plate = Plate, slips = Q > 6;
};

template <class F> FUNCTION void with_sizes(int kind, int slots, F body) {
    if (kind == PLATE) body(Sizes<6, 6, 6, 7, true>{});
    else if (kind != WALL) body(Sizes<4, 5, 2, 4, false>{});
    else if (slots <= 5) body(Sizes<5, 5, 4, 6, false>{});
    else if (slots <= 8) body(Sizes<5, 8, 4, 6, false>{});
    else body(Sizes<5, Q_SLOTS, 4, 6, false>{});
}

// Of two deflection functions f and g: f g, xi f g, f' g', f'' g'', f g'' + f'' g, and f g' - f' g.
struct Overlaps {
    double values, tilted, slopes, curvatures, crossed, twisted;
};

struct Element {
    double xi[POINTS], weight[POINTS];
    double w[3][POINTS][W_FUNCTIONS], u[2][POINTS][U_SLOTS], v[2][POINTS][V_SLOTS];
    // Integrals over xi. In the plane: of u and dv in pairs, and of du and v.
    double stretch[MEMBRANE_SLOTS][MEMBRANE_SLOTS], shear[MEMBRANE_SLOTS][MEMBRANE_SLOTS];
    Overlaps overlaps[W_FUNCTIONS][W_FUNCTIONS];
};

struct Panel {
    double length, modulus, poisson, hardening, sigma_x, gradient, sigma_y, tau, pressure, pressure_alone, held, outstand, global_margin;
};

struct Geometry {
    double half_width, thickness, y, y_slope, loaded, strength, residual[POINTS], transform[LOCAL_ROWS][Q_SLOTS];
};

// Reads arrays that each follow their length.
struct Words {
    const int* next;
    int length = 0;

    FUNCTION const int* array() {
        length = *next;
        next += length + 1;
        return next - length;
    }
};

struct Lists {
    const int *start, *item;
    int count;

    FUNCTION explicit Lists(Words& words) {
        start = words.array();
        count = words.length - 1;
        item = words.array();
    }
    FUNCTION int items() const { return start[count]; }
};

// One strip's share of a matrix entry.
struct Source {
    int strip, i, j;
    FUNCTION explicit Source(int word) : strip(word >> 10), i(word >> 5 & 31), j(word & 31) {}
};

// The non-zeros of a Cholesky factor. Solves leave out the first `condensed` unknowns and count from there.
struct Pattern {
    const int *header, *level_start;
    int levels;
    const int* held;
    Lists columns;   // the rows of each column's entries, its diagonal first
    Lists sources;   // of each entry
    Lists products;  // pairs of earlier entries to subtract from each entry
    Lists rows;      // pairs of column and entry, left of each diagonal
    int condensed, first_level, first_entry, size, entries;

    FUNCTION explicit Pattern(Words& words)
        : header(words.array()), level_start(words.array()), levels(words.length - 1), held(words.array()),
          columns(words), sources(words), products(words), rows(words), condensed(header[1]),
          first_level(header[2]), first_entry(columns.start[condensed]), size(header[0] - condensed),
          entries(columns.items() - first_entry) {}
};

struct Section {
    int lifts;
    const int* kind;
    int strips;
    const int *slots, *first_point, *q_rows, *membrane_rows;
    const int* unknown;  // of each bending row, as the Python side numbers them in a shape
    Lists groups;  // of strips that share no unknown
    Lists geometric_columns, geometric_sources;
    Pattern bending, membrane;

    FUNCTION explicit Section(Words words)
        : lifts(*words.array()), kind(words.array()), strips(words.length), slots(words.array()), first_point(words.array()),
          q_rows(words.array()), membrane_rows(words.array()), unknown(words.array()), groups(words),
          geometric_columns(words), geometric_sources(words), bending(words), membrane(words) {}

    // Between a shape's unknowns and the rows.
    FUNCTION void to_rows(const float* shape, float* rows, int lanes) const {
        team::grid(bending.size, lanes, [&](int row, int lane) LAMBDA { store(rows + row * lanes + lane, load(shape + unknown[row] * lanes + lane)); });
    }
    FUNCTION void to_shape(const float* rows, float* shape, int lanes) const {
        team::grid(bending.size, lanes, [&](int row, int lane) LAMBDA { store(shape + unknown[row] * lanes + lane, load(rows + row * lanes + lane)); });
    }

    // body(sizes, strip, lane) may write what belongs to its strip. It need not tell walls apart `InPlane`.
    template <bool InPlane = false, class F> FUNCTION void each_strip(int lanes, F body) const {
        team::grid(strips, lanes, [&](int strip, int lane) LAMBDA {
            with_sizes(kind[strip], InPlane ? 0 : slots[strip], [&](auto sizes) LAMBDA { body(sizes, strip, lane); });
        });
    }

    // body(sizes, strip, lane) may also add to the rows of its strip's unknowns.
    template <bool InPlane = false, class F> FUNCTION void each_strip_adding(int lanes, F body) const {
        for (int group = 0; group < groups.count; ++group) {
            const int* members = groups.item + groups.start[group];
            team::grid(groups.start[group + 1] - groups.start[group], lanes, [&](int member, int lane) LAMBDA {
                const int strip = members[member];
                with_sizes(kind[strip], InPlane ? 0 : slots[strip], [&](auto sizes) LAMBDA { body(sizes, strip, lane); });
            });
        }
    }
};

// A strip's functions at one Gauss point.
template <class Real> struct Point {
    Real w[Q_SLOTS], wy[Q_SLOTS], wyy[Q_SLOTS], sway[Q_SLOTS], warp[Q_SLOTS], slip[Q_SLOTS];
    Real u[U_SLOTS], uy[U_SLOTS], v[V_SLOTS], vy[V_SLOTS];
    Real area, y, thickness, loaded, sigma_x, plate, strength, residual;
    Real gauged;  // the point's share of the width over which plastic strain is averaged
};

// One panel's strips. A plate's unknowns are its element's functions, scaled, so its integrals need no points.
struct Strips {
    const Section& section;
    const Element* elements;
    const Geometry* geometry;
    const Point<double>* points;

    FUNCTION const Point<double>* first(int strip) const { return points + section.first_point[strip]; }
    FUNCTION double plate_scale(const Source& source) const {
        const Geometry& g = geometry[source.strip];
        return g.half_width * g.thickness * g.transform[source.i][source.i] * g.transform[source.j][source.j];
    }
};

ROUTINE void tabulate(const Section& section, const Element* elements, const Panel& panel,
                      const Geometry* geometry, Point<double>* points, bool with_plate) {
    team::each(section.strips * POINTS, [&](int item) LAMBDA {
        const int strip = item / POINTS, p = item % POINTS;
        if (section.first_point[strip] + p >= section.first_point[strip + 1]) return;
        if (!with_plate && section.kind[strip] == PLATE) return;
        const Element& element = elements[section.kind[strip]];
        const Geometry& g = geometry[strip];
        const double inverse = 1 / g.half_width;
        Point<double>& point = points[section.first_point[strip] + p];
        double w[3][Q_SLOTS] = {};
        UNROLL for (int function = 0; function < W_FUNCTIONS; ++function)
            UNROLL for (int order = 0; order < 3; ++order)
                UNROLL for (int i = 0; i < Q_SLOTS; ++i) w[order][i] += element.w[order][p][function] * g.transform[function][i];
        UNROLL for (int i = 0; i < Q_SLOTS; ++i) {
            point.w[i] = w[0][i];
            point.wy[i] = w[1][i] * inverse;
            point.wyy[i] = w[2][i] * inverse * inverse;
            point.sway[i] = g.transform[SWAY][i];
            point.warp[i] = g.transform[WARP][i] + element.xi[p] * g.transform[WARP_SLOPE][i];
            point.slip[i] = g.transform[SLIP][i];
        }
        UNROLL for (int i = 0; i < U_SLOTS; ++i) {
            point.u[i] = element.u[0][p][i];
            point.uy[i] = element.u[1][p][i] * inverse;
        }
        UNROLL for (int i = 0; i < V_SLOTS; ++i) {
            point.v[i] = element.v[0][p][i];
            point.vy[i] = element.v[1][p][i] * inverse;
        }
        point.area = element.weight[p] * g.half_width * g.thickness;
        point.gauged = smaller(element.weight[p] * g.half_width / (GAUGE * g.thickness), 1.0);
        point.y = g.y + element.xi[p] * g.y_slope;
        point.thickness = g.thickness;
        point.loaded = g.loaded, point.strength = g.strength, point.residual = g.residual[p];
        point.sigma_x = g.loaded * (panel.sigma_x + panel.gradient * point.y);
        point.plate = section.kind[strip] == PLATE;
    });
}
