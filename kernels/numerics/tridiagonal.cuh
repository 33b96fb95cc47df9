// Eigenpairs of symmetric tridiagonal matrices, a matrix and a rank in each lane.
#pragma once
#include "pack.cuh"

struct Tridiagonal {
    const float *diagonal, *beside;  // [step][stride]; beside[i] joins steps i and i + 1
    int size, stride;

    FUNCTION Pack bound() const {
        Pack top = splat(1e-20f), before{};
        for (int i = 0; i < size; ++i) {
            const Pack after = load(beside + i * stride);
            top = larger(top, load(diagonal + i * stride) + before + after);
            before = after;
        }
        return top;
    }

    // The eigenvalue with `rank` others above it, or nearly 0 if that is not positive, to `bits` of `top`.
    // Sturm's counts at several points at once hide each other's latency on a CPU.
    FUNCTION Pack eigenvalue(Pack rank, Pack top, int bits) const {
        constexpr int BITS = WIDTH > 1 ? 2 : 1, CUTS = (1 << BITS) - 1;
        const Pack zero{}, scale = 1.0f / top;
        Pack low{};
        float part = 1;
        for (int known = 0; known < bits; known += BITS) {
            part /= CUTS + 1;
            Pack x[CUTS], minor[CUTS], previous[CUTS] = {}, above[CUTS] = {}, link{};
            UNROLL for (int n = 0; n < CUTS; ++n) x[n] = low + (n + 1) * part, minor[n] = splat(1);
            for (int i = 0; i < size; ++i) {
                const Pack own = scale * load(diagonal + i * stride);
                UNROLL for (int n = 0; n < CUTS; ++n) {
                    const Pack next = (x[n] - own) * minor[n] - link * previous[n];
                    above[n] = (next < zero) != (minor[n] < zero) ? above[n] + 1.0f : above[n];
                    previous[n] = minor[n], minor[n] = next;
                }
                link = scale * load(beside + i * stride), link *= link;
                if (i % 4 < 3 || i + 1 == size) continue;
                UNROLL for (int n = 0; n < CUTS; ++n) {  // the minors would underflow
                    const Pack rescale = rough_inverse(magnitude(minor[n]) + magnitude(previous[n]) + 1e-30f);
                    minor[n] *= rescale, previous[n] *= rescale;
                }
            }
            UNROLL for (int n = 0; n < CUTS; ++n) low = above[n] > rank ? x[n] : low;
        }
        return low * top;
    }

    // The unit eigenvector of `value`, by a twisted factorisation. `vector` and `work` are [step][pitch].
    FUNCTION void eigenvector(Pack value, Pack top, float* vector, float* work, int pitch) const {
        const Pack tiny = 1e-12f * top, zero{};
        const auto ratio = [&](Pack link, Pack pivot) LAMBDA { return link / (magnitude(pivot) > tiny ? pivot : tiny); };
        Pack carried{};
        for (int i = 0; i < size; ++i) {
            const Pack link = load(beside + i * stride), down = ratio(link, value - load(diagonal + i * stride) - carried);
            store(vector + i * pitch, down);
            carried = link * down;
        }
        Pack least = splat(1e30f), twist{};
        carried = zero;
        for (int i = size - 1; i >= 0; --i) {
            const Pack link = i ? load(beside + (i - 1) * stride) : zero;
            const Pack pivot = value - load(diagonal + i * stride) - carried;
            const Pack defect = magnitude(i ? pivot - link * load(vector + (i - 1) * pitch) : pivot);
            twist = defect < least ? splat(i) : twist;
            least = smaller(least, defect);
            const Pack up = ratio(link, pivot);
            store(work + i * pitch, up);
            carried = link * up;
        }
        Pack entry = splat(1), norm{};
        for (int i = size - 1; i >= 0; --i) {
            entry = twist > splat(i) ? entry * load(vector + i * pitch) : splat(1);
            store(vector + i * pitch, entry);
        }
        for (int i = 0; i < size; ++i) {
            entry = twist < splat(i) ? entry * load(work + i * pitch) : load(vector + i * pitch);
            store(vector + i * pitch, entry);
            norm += entry * entry;
        }
        const Pack scale = inverse_root(norm);
        for (int i = 0; i < size; ++i) store(vector + i * pitch, load(vector + i * pitch) * scale);
    }
};
