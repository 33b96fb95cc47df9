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

    // The eigenvalue with `rank` others above it, or nearly 0 if that is not positive. Bisects on Sturm's count.
    FUNCTION Pack eigenvalue(Pack rank, Pack top, int halvings) const {
        const Pack zero{}, scale = 1.0f / top;
        Pack low{};
        float half = 0.5f;
        for (int halving = 0; halving < halvings; ++halving, half /= 2) {
            const Pack x = low + half;
            Pack minor = splat(1), previous{}, link{}, above{};
            for (int i = 0; i < size; ++i) {
                const Pack next = (x - scale * load(diagonal + i * stride)) * minor - link * link * previous;
                above = (next < zero) != (minor < zero) ? above + 1.0f : above;
                previous = minor;
                minor = next;
                link = scale * load(beside + i * stride);
                if (i % 4 == 3) {  // the minors would underflow
                    const Pack rescale = rough_inverse(magnitude(minor) + magnitude(previous) + 1e-30f);
                    minor *= rescale;
                    previous *= rescale;
                }
            }
            low = above > rank ? x : low;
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
