// Arc-length control in the plane of shortening and load factor, where the flat elastic panel has slope 1.
#pragma once
#include "pack.cuh"

// As on the Python side.
struct Tracing {
    float first_load, expected, precision, fall, ceiling, margin;
};

struct Stepping {
    // A step that overshoots a peak is dear. Below an expected one, each goes this share of the way or gains this.
    static constexpr float APPROACH = 0.7f, LEAST_GAIN = 0.022f, BEYOND = 1.05f;
    static constexpr float BLIND_LOAD = 0.3f;    // the first, when no peak is expected
    static constexpr float LONGEST_ARC = 0.35f;  // of the distance from the origin
    static constexpr float SHORTENED = 0.4f;     // the arc after a rejected step
    static constexpr float LEAST_TILT = 0.05f;   // of the arc's normal, which is a spring's flexibility
    static constexpr float AFTER_JUMP = 0.02f;   // the first step on a new branch, of the shortening
    // A first step that reaches less of its load may have passed the peak. It is shortened, but the panel may just be soft.
    static constexpr float FIRST_SHARE = 0.7f, SHORTEST_FIRST = 0.2f;
    // How far a step's load may miss its prediction, and its residual: where the path is flat, and more where steep.
    static constexpr float FLAT_MISS = 0.004f, STEEP_MISS = 0.03f;
    static constexpr float FLAT_TOLERANCE = 2e-3f, STEEP_TOLERANCE = 4e-3f;
    // The fall that makes a peak, and the one that ends a path whose mid-surface is still elastic.
    static constexpr float FALL = 0.003f, ELASTIC_FALL = 0.5f;
    static constexpr float PLATEAU_SLOPE = 0.002f, PLATEAU_LENGTH = 0.15f;

    // A long step can come to rest on an unstable state. If a path falls sharply right after one, it is traced again
    // in short steps and to a smaller residual, from somewhat below the load that it fell to.
    static constexpr float LONG_GAIN = 0.03f, SHARP_FALL = 0.01f, CAREFUL_GAIN = 0.012f, CAREFUL_FROM = 0.95f, CAREFUL_TOLERANCE = 5e-4f;

    // Once a trial has fallen this far the peak is a snap, which a residual shifts as an imperfection would.
    // If no shorter step then rises, the last one may have passed it; that is doubtful from a gain of so many precisions.
    static constexpr float SNAP = 0.05f, SNAP_GAIN = 5;

    // In one step. A falling path that finds no equilibrium has collapsed.
    static constexpr int MOST_EVALUATIONS = 1000, FALLING_EVALUATIONS = 250;

    const float fall, precision, expected;
    float careful_above;
    bool snapped = false;
    float load = 0, shortening = 0, peak = 0, before_peak = 0, last_tried = 0;
    float rise, run;  // of the last step; the next is predicted to be `scale` times that
    float scale = 1, growth = 2;

    FUNCTION Stepping(const Tracing& tracing, float careful_above)
        : fall(tracing.fall), precision(tracing.precision), expected(smaller(tracing.expected, tracing.ceiling)),
          careful_above(careful_above),
          rise(smaller(tracing.first_load, expected < 1e29f ? APPROACH * larger(expected, 1e-3f) : BLIND_LOAD)), run(rise) {}

    FUNCTION float predicted() const { return load + scale * rise; }
    FUNCTION float spring() const { return 1 / larger(slope(), LEAST_TILT); }
    FUNCTION bool resolved() const { return load > 0 && scale * rise < precision * load; }
    FUNCTION bool long_step() const { return scale * rise > LONG_GAIN * load; }
    FUNCTION bool careful() const { return predicted() > careful_above; }
    FUNCTION bool hasty() const { return peak - before_peak > LONG_GAIN * peak; }
    FUNCTION bool doubtful() const {
        const bool snapped_at_once = snapped && load == peak && peak - before_peak > SNAP_GAIN * precision * peak;
        return (hasty() || snapped_at_once) && last_tried < (1 - smaller(SHARP_FALL, fall)) * peak;
    }
    // What a long step left of its residual can look like a slight fall.
    FUNCTION bool dipped() const { return load < (1 - (hasty() ? SHARP_FALL : FALL)) * peak; }
    FUNCTION float doubtful_above() const { return smaller(before_peak, CAREFUL_FROM * last_tried); }
    FUNCTION int most_evaluations() const { return load < peak ? FALLING_EVALUATIONS : MOST_EVALUATIONS; }
    FUNCTION float tolerance() const {
        if (careful() || (snapped && load == peak && !long_step())) return CAREFUL_TOLERANCE;
        return FLAT_TOLERANCE + STEEP_TOLERANCE * clamp(5 * scale * rise / predicted(), 0.0f, steepness());
    }

    // The load that ends the path. Until the mid-surface yields, a fall is most likely a change of mode.
    FUNCTION float collapsed(bool yielded) const { return (1 - (yielded ? fall : ELASTIC_FALL)) * peak; }

    // A step is not worth finishing below this load: it would be rejected or, if resolved, end the path.
    FUNCTION float floor(bool yielded) const {
        if (resolved()) return collapsed(yielded);
        if (load > 0) return larger(predicted() - 2 * allowed_miss(steepness()), (1 - precision) * load);
        return scale > SHORTEST_FIRST ? FIRST_SHARE * predicted() : 0;
    }

    // How far a step's end is from the prediction, over what is allowed.
    FUNCTION float miss(float new_load, float new_shortening) const {
        const float tangent = (new_load - load) / larger(new_shortening - shortening, 1e-6f);
        return magnitude(new_load - predicted()) / allowed_miss(clamp(tangent * new_shortening / new_load, 0.0f, 1.0f));
    }

    FUNCTION void reject() { scale *= SHORTENED, growth = 1, snapped |= last_tried < (1 - SNAP) * load; }

    // A residual shifts a slope or a strain far more than it does the load, so the limit is approached with care.
    FUNCTION void reject_at_limit() {
        reject();
        careful_above = 0;
    }

    FUNCTION void accept(float new_load, float new_shortening) {
        const float wanted = scale * length(run, rise) * clamp(root(1 / (miss(new_load, new_shortening) + 1e-6f)), 0.5f, growth);
        rise = new_load - load, run = new_shortening - shortening;
        load = new_load, shortening = new_shortening;
        if (load > peak) before_peak = peak, peak = load;
        scale = smaller(wanted, LONGEST_ARC * length(load, shortening)) / length(run, rise);
        if (rise > 0) scale = smaller(scale, larger(careful_above - load, CAREFUL_GAIN * load) / rise);
        if (rise > 0 && load < BEYOND * expected) scale = smaller(scale, larger(APPROACH * (expected - load), LEAST_GAIN * load) / rise);
        growth = 2;
    }

    FUNCTION void restart() { run = AFTER_JUMP * shortening, rise = -1e-9f, scale = 1, growth = 1; }

    FUNCTION bool on_plateau() const {
        return magnitude(rise) * shortening < PLATEAU_SLOPE * load * run && run > PLATEAU_LENGTH * shortening;
    }

  private:
    static FUNCTION float length(float x, float y) { return root(x * x + y * y); }
    FUNCTION float slope() const { return clamp(run > 0 ? rise / run : 0, 0.0f, 1.0f); }
    FUNCTION float steepness() const { return load > 0 ? smaller(slope() * shortening / load, 1.0f) : 1; }
    FUNCTION float allowed_miss(float steep) const {
        const bool past_peak = load < (1 - FALL) * peak;  // then it only matters whether the load recovers
        return predicted() * (FLAT_MISS + STEEP_MISS * (past_peak ? 0.5f : steep));
    }
};
