// The largest displacements of each kind in a shape, from samples along and across each strip.
#pragma once
#include "section.cuh"

// As on the Python side.
constexpr int SAMPLES_ACROSS = 9;
struct Sampled {
    float functions[SAMPLES_ACROSS][W_FUNCTIONS];
};
struct Place {
    int kind, owner, part, parts, is_web;
};
struct Movements {
    float anywhere, rise, plate, lift, tip, bow;  // the second from one sample along x to the next
};

struct Sampler {
    const Section& section;
    const int lanes, samples, pitch;  // each row is padded with copies of its last sample
    float* along;                     // [row][sample]
    float* lines;                     // [strip][its start, middle or end][sample]

    FUNCTION Sampler(const Section& section, int lanes, int samples, Arena& arena)
        : section(section), lanes(lanes), samples(samples), pitch(samples + LANES),
          along(arena.hot<float>(section.bending.size * pitch)), lines(arena.hot<float>(3 * section.strips * samples)) {}

    // From [unknown][harmonic], with `sines` as [harmonic][padded sample].
    ROUTINE void spread(const float* shape, const float* sines) const {
        constexpr int BLOCK = 6;
        const int rows = section.bending.size;
        team::grid((rows + BLOCK - 1) / BLOCK, pitch, [&](int block, int at) LAMBDA {
            Pack sum[BLOCK] = {};
            const float* from[BLOCK];
            UNROLL for (int r = 0; r < BLOCK; ++r) from[r] = shape + section.unknown[smaller(block * BLOCK + r, rows - 1)] * lanes;
            for (int n = 0; n < lanes; ++n) {
                const Pack sine = load(sines + n * pitch + at);
                UNROLL for (int r = 0; r < BLOCK; ++r) sum[r] += from[r][n] * sine;
            }
            UNROLL for (int r = 0; r < BLOCK; ++r)
                if (block * BLOCK + r < rows) store(along + (block * BLOCK + r) * pitch + at, sum[r]);
        });
    }

    // Of the shape that was spread.
    ROUTINE Movements measure(const Geometry* geometry, const Sampled* sampled, const Place* places) const {
        Pack squared{}, rise{}, plate{}, lift{}, tip{}, bow{};
        team::grid(section.strips, samples, [&](int strip, int at) LAMBDA {
            Pack local[SWAY + 1] = {}, rises[W_FUNCTIONS] = {}, largest{};
            for (int slot = 0; slot < section.slots[strip]; ++slot) {
                const float* const from = along + section.q_rows[strip * Q_SLOTS + slot] * pitch + at;
                const Pack value = load(from), step = load(from + 1) - value;
                UNROLL for (int row = 0; row <= SWAY; ++row) {
                    const float weight = geometry[strip].transform[row][slot];
                    local[row] += weight * value;
                    if (row < SWAY) rises[row] += weight * step;
                }
            }
            UNROLL for (int n = 0; n < SAMPLES_ACROSS; ++n) {
                const float* const functions = sampled[section.kind[strip]].functions[n];
                Pack w{}, step{};
                UNROLL for (int row = 0; row < SWAY; ++row) w += functions[row] * local[row], step += functions[row] * rises[row];
                largest = larger(largest, magnitude(w)), rise = larger(rise, magnitude(step));
                if (n % (SAMPLES_ACROSS / 2) == 0) store(line(strip, n / (SAMPLES_ACROSS / 2)) + at, w);
            }
            squared = larger(squared, largest * largest + local[SWAY] * local[SWAY]);
            if (section.kind[strip] == PLATE) plate = larger(plate, largest);
        });
        team::grid(section.strips, samples, [&](int strip, int at) LAMBDA {
            const Place place = places[strip];
            if (place.kind == PLATE) return;
            const int first = strip - place.part;
            const Pack start = load(line(first, 0) + at), lean = load(line(first + place.parts - 1, 2) + at) - start;
            bow = larger(bow, magnitude(load(line(strip, 1) + at) - start - (place.part + 0.5f) / place.parts * lean));
            if (place.is_web) tip = larger(tip, magnitude(lean));
        });
        const float* const lifts = along + (section.bending.size - section.lifts) * pitch;
        team::packs(section.lifts * pitch, [&](int at) LAMBDA { lift = larger(lift, magnitude(load(lifts + at))); });
        return {root(team::largest(squared)), team::largest(rise), team::largest(plate), team::largest(lift), team::largest(tip), team::largest(bow)};
    }

  private:
    FUNCTION float* line(int strip, int which) const { return lines + (3 * strip + which) * samples; }
};
