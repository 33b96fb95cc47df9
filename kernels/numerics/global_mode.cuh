// The global critical factor; `global_mode.py` gives its definition.
#pragma once
#include "pack.cuh"

// Further global modes matter only above this share of the first's inverse factor, and need not converge below.
constexpr float NEAR_GLOBAL = 0.41f;

// lowest(share) is the largest inverse factor with that share of the plate's flexibility between stiffeners.
// Its last call has the right share; its only call has all, if the local inverse factor is 0.
template <class F> FUNCTION void settle_share(float local, F lowest, float margin) {
    constexpr float LEAST_SHARE = 4e-3f, TOLERANCE = 2e-3f, STEEPEST = 0.9f;
    constexpr int MOST_TRIALS = 10;
    float share = local > 0 ? LEAST_SHARE : 1, slope = 0, step = 0, before = 0;
    for (int trial = 0;; ++trial) {
        const float value = lowest(share);
        if (!(local > 0 && value > 0) || trial == MOST_TRIALS) return;
        if (trial) slope = clamp(logarithm(value / before) / step, 1e-3f, STEEPEST);
        // The secant method on logarithms; the value grows as a power of the share between 0 and 1.
        const float wanted = smaller(logarithm(margin * value / local / share) / (1 - slope), 20.0f);
        const float following = clamp(share * exponential(wanted), LEAST_SHARE, 1.0f);
        step = logarithm(following / share);
        if (magnitude(step) * (trial ? slope : 1) < TOLERANCE) return;
        share = following, before = value;
    }
}
