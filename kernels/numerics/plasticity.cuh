// Plane-stress von Mises plasticity with linear kinematic hardening, in five Simpson layers.
#pragma once
#include "pack.cuh"

constexpr int LAYERS = 5;
constexpr float ROOT_3 = 1.7320508f;

// Stress over the yield stress, in axes where the criterion is a unit sphere and Hooke's law is diagonal.
struct Stress {
    Pack mean, difference, shear;

    static FUNCTION Stress of(Pack x, Pack y, Pack xy) { return {0.5f * (x + y), 0.5f * ROOT_3 * (x - y), ROOT_3 * xy}; }
    static FUNCTION Stress read(const float* from, int pitch) { return {load(from), load(from + pitch), load(from + 2 * pitch)}; }

    FUNCTION void write(float* to, int pitch) const {
        store(to, mean);
        store(to + pitch, difference);
        store(to + 2 * pitch, shear);
    }
    FUNCTION Pack x() const { return mean + (1 / ROOT_3) * difference; }
    FUNCTION Pack y() const { return mean - (1 / ROOT_3) * difference; }
    FUNCTION Pack xy() const { return (1 / ROOT_3) * shear; }
    FUNCTION Pack dot(const Stress& o) const { return mean * o.mean + difference * o.difference + shear * o.shear; }
    FUNCTION Stress times(float factor) const { return {factor * mean, factor * difference, factor * shear}; }
    FUNCTION Stress plus(float factor, const Stress& o) const {
        return {mean + factor * o.mean, difference + factor * o.difference, shear + factor * o.shear};
    }
};

// The closest point on the yield surface. One Newton step on 1 / |stress| finds its direction, and scaling
// puts it on the surface. `ratio` is the bulk over the shear stiffness, (1 + nu) / (3 (1 - nu)).
FUNCTION Stress return_to_yield(const Stress& trial, float ratio) {
    const Pack one = splat(1), bulk = trial.mean * trial.mean;
    const Pack distortion = trial.difference * trial.difference + trial.shear * trial.shear;
    const Pack squared = larger(bulk + distortion, one), size = squared * rough_inverse_root(squared);
    const Pack flow = squared * (squared - one) * rough_inverse((size + one) * (ratio * bulk + distortion + 1e-20f));
    const Pack bulk_kept = one + flow, distortion_kept = one + ratio * flow;
    const Pack scale = inverse_root(larger(bulk * bulk_kept * bulk_kept + distortion * distortion_kept * distortion_kept, one));
    return {trial.mean * (bulk_kept * scale), trial.difference * (distortion_kept * scale), trial.shear * (distortion_kept * scale)};
}

// What yielding has taken off the elastic stress. A pack of points that has never yielded holds nothing.
struct History {
    float* relieved;  // [pack][layer][component][lane], so that a CPU reads it in one sweep
    char* yielded;    // [pack]

#ifdef THREAD_BLOCK
    FUNCTION float* layer(int at, int n, int points) const { return relieved + 3 * n * points + at; }
    static FUNCTION int pitch(int points) { return points; }
#else
    FUNCTION float* layer(int at, int n, int) const { return relieved + 3 * (LAYERS * at + n * WIDTH); }
    static FUNCTION int pitch(int) { return WIDTH; }
#endif
};

// Elastic mid-plane and outer-fibre stresses in; mean stress and its first moment over the thickness out.
FUNCTION void integrate_layers(Stress& membrane, Stress& bending, float ratio, History before, History after, int at,
                               int points) {
    const bool has_history = before.yielded[at / WIDTH];
    const bool yields = has_history ||
        any_above(membrane.dot(membrane) + bending.dot(bending) + 2.0f * magnitude(membrane.dot(bending)), 1);
    after.yielded[at / WIDTH] = yields;
    if (!yields) {
        bending = Stress{}.plus(1.0f / 3, bending);
        return;
    }
    const int pitch = History::pitch(points);
    Stress force{}, moment{};
    UNROLL for (int n = 0; n < LAYERS; ++n) {
        const float depth = 0.5f * n - 1, weight = (n % 2 ? 4 : n == 2 ? 2 : 1) / 12.0f;
        const Stress elastic = n == 2 ? membrane : membrane.plus(depth, bending);
        const Stress trial = has_history ? elastic.plus(-1, Stress::read(before.layer(at, n, points), pitch)) : elastic;
        const Stress stress = return_to_yield(trial, ratio);
        elastic.plus(-1, stress).write(after.layer(at, n, points), pitch);
        force = force.plus(weight, stress);
        if (n != 2) moment = moment.plus(weight * depth, stress);
    }
    membrane = force;
    bending = moment;
}

// Prager's linear kinematic rule is a perfectly plastic steel beside an elastic one, with a share for the mean
// stress and another for the rest. `plastic_modulus` is over the elastic one.
struct KinematicHardening {
    float bulk, distortion, mean_share, rest_share, ratio;

    FUNCTION KinematicHardening(float poisson, float plastic_modulus)
        : bulk(2 * (1 - poisson)), distortion(2 * (1 + poisson) / 3), mean_share(1 / (1 + plastic_modulus * bulk)),
          rest_share(1 / (1 + plastic_modulus * distortion)), ratio(distortion * rest_share / (bulk * mean_share)) {}

    FUNCTION Stress blend(const Stress& plastic, const Stress& elastic) const {
        const Stress gap = plastic.plus(-1, elastic);
        return {elastic.mean + mean_share * gap.mean, elastic.difference + rest_share * gap.difference, elastic.shear + rest_share * gap.shear};
    }
    FUNCTION Stress plastic_strain(const Stress& relieved) const {
        return {bulk * mean_share * relieved.mean, distortion * rest_share * relieved.difference, distortion * rest_share * relieved.shear};
    }
};
