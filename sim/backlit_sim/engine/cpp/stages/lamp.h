// A cold-cathode fluorescent lamp, as a conductance. Voltages and currents are RMS.
//
// Dark, it is open. It breaks down when its voltage reaches the striking level, and from then on
// its resistance is V(I) / I, where I is its low-passed RMS current and V falls as I rises. It goes
// out when I has decayed far enough, and its striking level then recovers with the afterglow.
#pragma once

#include "../stage.h"

namespace backlit {

// What the lamps of a stage have in common, and how they differ.
struct LampKind {
    static constexpr int MOST = 6;

    double lamps = 1, spread = 0;
    double lamp_v = 0, lamp_a = 0, strike_v = 0, cold_factor = 0, negative_ohm = 0;
    double plasma_s = 0, afterglow_s = 0;
    double cold = 0;                       // 1: the striking level is higher by cold_factor
    double all_open = 0, open[MOST] = {};  // 1: missing or broken
    double ageing[MOST] = {};              // the share by which one lamp's voltages have risen

    void declare(Names &names) {
        names.parameter("lamps", lamps);
        names.parameter("spread", spread);
        names.parameter("lamp_v", lamp_v);
        names.parameter("lamp_a", lamp_a);
        names.parameter("strike_v", strike_v);
        names.parameter("cold_factor", cold_factor);
        names.parameter("negative_ohm", negative_ohm);
        names.parameter("plasma_s", plasma_s);
        names.parameter("afterglow_s", afterglow_s);
        names.parameter("cold", cold);
        names.parameter("lamp_open", all_open);
        names.parameter("lamp_open", open);
        names.parameter("ageing", ageing);
    }
};

struct Lamp {
    static constexpr double BREAKDOWN_SHARE = 0.5;    // of lamp_a: I just after a breakdown
    static constexpr double BURNING_SHARE = 0.25;     // of lamp_a: above it, none can happen
    static constexpr double EXTINCTION_SHARE = 0.05;  // of lamp_a: it goes out below this
    static constexpr double LEAST_SHARE = 0.5;        // of lamp_v: where V(I) levels off
    static constexpr double RESTRIKE_FACTOR = 1.1;    // of V(0): the striking level with no gap

    bool lit = false;

    // Lamp `n` of `kind`, counted from 0. `interval` is the time between calls of `siemens`.
    void configure(const LampKind &kind, int n, double interval) {
        const double place = kind.lamps > 1 ? 2 * n / (kind.lamps - 1) - 1 : 0;
        const double ease = kind.lamps > 1 ? kind.spread * (1 - place) : 0, age = 1 + kind.ageing[n];
        lamp_v = kind.lamp_v * (1 + kind.spread * place) * age;
        lamp_a = kind.lamp_a, negative_ohm = kind.negative_ohm;
        lamp_open = kind.all_open || kind.open[n];
        plasma = lag(interval, kind.plasma_s);
        fading = lag(interval, kind.afterglow_s);
        const double strike_v = kind.strike_v * (1 - ease) * age;
        rested_peak_v = std::sqrt(2.0) * strike_v * (kind.cold ? kind.cold_factor : 1);
        glowing_peak_v = std::min(rested_peak_v, std::sqrt(2.0) * RESTRIKE_FACTOR * volts(0));
    }

    // The conductance for the next interval, from the last one's mean square and peak voltage.
    double siemens(double square_v, double peak_v) {
        square_a += plasma * (square_v * last_siemens * last_siemens - square_a);
        const bool burning = square_a > std::pow(BURNING_SHARE * lamp_a, 2);
        if (!burning && peak_v >= rested_peak_v + afterglow * (glowing_peak_v - rested_peak_v))
            square_a = std::max(square_a, std::pow(BREAKDOWN_SHARE * lamp_a, 2));
        if (lamp_open) square_a = 0;
        const double current = std::sqrt(square_a);
        lit = current > EXTINCTION_SHARE * lamp_a;
        afterglow = lit ? 1 : afterglow * (1 - fading);
        return last_siemens = lit ? current / volts(current) : 0;
    }

private:
    double lamp_v = 0, lamp_a = 0, negative_ohm = 0;
    bool lamp_open = false;
    double plasma = 0, fading = 0, rested_peak_v = 0, glowing_peak_v = 0;
    double square_a = 0, afterglow = 0, last_siemens = 0;

    double volts(double current) const {
        return std::max(lamp_v - negative_ohm * (current - lamp_a), LEAST_SHARE * lamp_v);
    }
};

}  // namespace backlit
