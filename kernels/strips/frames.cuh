// The frames under continuous spans: they hold a shape whose even and whose odd harmonics each sum to zero.
//
// In unknowns that are scaled to unit stiffness, holding is an orthogonal projection. Its Gram matrix is the
// sum of the harmonics' flexibilities, one for the even lanes and one for the odd.
#pragma once
#include "stiffness.cuh"

struct Frames {
    const Factor& factor;
    const int rows, lanes, pitch;
    const int moving;  // the rows after these are held everywhere
    double *stiffness, *gaps;  // [parity][row][pitch] and [parity][pitch]
    float *reactions, *work;  // the first is [row][parity]

    // Without `periodic` there are no frames, and no memory is taken.
    FUNCTION Frames(const Factor& factor, int moving, bool periodic, Arena& arena)
        : factor(factor), rows(periodic ? factor.pattern.size : 0), lanes(factor.lanes),
          pitch((rows + LANES - 1) / LANES * LANES), moving(moving) {
        stiffness = arena.cold<double>(2LL * rows * pitch);
        gaps = arena.cold<double>(2 * pitch);
        reactions = arena.cold<float>(2 * rows);
        work = arena.cold<float>(rows * lanes);
    }

    // `scratch` has a double for each row and lane.
    ROUTINE void prepare(double* scratch) const {
        if (!rows) return;
        // The flexibility is symmetric, so each column is found from its diagonal on.
        const int* const level_start = factor.pattern.level_start + factor.pattern.first_level;
        team::each(2 * rows * pitch, [&](int at) LAMBDA { stiffness[at] = 0; });
        for (int column = 0, level = 0; column < rows; ++column) {
            level += column == level_start[level + 1] - level_start[0];
            team::grid<HalfPack>(rows, lanes, [&](int row, int lane) LAMBDA {
                store(scratch + row * lanes + lane, double(row == column) - DoublePack{});
            });
            factor.forward(scratch, level);
            team::each((rows - moving) * lanes, [&](int at) LAMBDA { scratch[moving * lanes + at] = 0; });
            factor.backward(scratch, scratch, level);
            team::each(rows - column, [&](int below) LAMBDA {
                const int row = column + below;
                double sums[2] = {};
                for (int lane = 0; lane < lanes; lane += 2) sums[0] += scratch[row * lanes + lane], sums[1] += scratch[row * lanes + lane + 1];
                UNROLL for (int parity = 0; parity < 2; ++parity) {
                    double* const own = stiffness + parity * rows * pitch;
                    own[column * pitch + row] = own[row * pitch + column] = !below && sums[parity] == 0 ? 1 : sums[parity];
                }
            });
        }
        invert(stiffness);
        invert(stiffness + rows * pitch);
    }

    // x less the part that would move the frames. Rows that are held everywhere must be zero.
    ROUTINE void hold(float* x) const {
        if (!rows) return;
        factor.backward(x, work);
        team::each(pitch, [&](int row) LAMBDA {
            Pairs sum{};
            for (int lane = 0; row < rows && lane < lanes; lane += width_of<Pairs>) sum = sum + load<Pairs>(work + row * lanes + lane);
            float even, odd;
            sum_pairs(sum, even, odd);
            gaps[row] = even, gaps[pitch + row] = odd;
        });
        team::each(2 * rows, [&](int item) LAMBDA {
            constexpr int STEP = sizeof(DoublePack) / sizeof(double);
            const double *own = stiffness + item * pitch, *gap = gaps + item / rows * pitch;
            DoublePack parts{};
            for (int at = 0; at < pitch; at += STEP) parts += load(own + at) * load(gap + at);
            double sums[STEP], sum = 0;
            store(sums, parts);
            UNROLL for (int n = 0; n < STEP; ++n) sum += sums[n];
            reactions[item < rows ? 2 * item : 2 * (item - rows) + 1] = sum;
        });
        team::grid<Pairs>(rows, lanes, [&](int row, int lane) LAMBDA { store(work + row * lanes + lane, repeated_pair(reactions + 2 * row)); });
        factor.forward(work);
        team::packs(moving * lanes, [&](int at) LAMBDA { add_to(x + at, -load(work + at)); });
    }

  private:
    // Gauss-Jordan elimination in place, which a positive definite matrix allows without pivoting.
    ROUTINE void invert(double* matrix) const {
        double *const pivot_row = gaps, *const multipliers = gaps + pitch;
        for (int pivot = 0; pivot < rows; ++pivot) {
            const double inverse = 1 / matrix[pivot * pitch + pivot];
            team::each(pitch, [&](int n) LAMBDA {
                pivot_row[n] = matrix[pivot * pitch + n] * inverse;
                if (n < rows) multipliers[n] = matrix[n * pitch + pivot];
            });
            team::grid<HalfPack>(rows, pitch, [&](int row, int at) LAMBDA {
                double* const to = matrix + row * pitch + at;
                store(to, row == pivot ? load(pivot_row + at) : load(to) - multipliers[row] * load(pivot_row + at));
            });
            team::each(rows, [&](int row) LAMBDA { matrix[row * pitch + pivot] = row == pivot ? inverse : -multipliers[row] * inverse; });
        }
    }
};
