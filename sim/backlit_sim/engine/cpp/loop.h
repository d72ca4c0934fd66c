// The closed loop: gateware, front end and the stage that STAGE_HEADER names, one clock at a time.
#pragma once

#include <cstdint>
#include <cstring>
#include <vector>

#if defined(__SSE2__)
#include <xmmintrin.h>
#endif

#include "front_end.h"
#include "generators.h"
#include "statistics.h"
#include STAGE_HEADER

namespace {

using namespace backlit;

constexpr int MOST_PINS = 128;
constexpr int64_t PLAN_CLOCKS = 4096;  // between looks at which filters have settled

// Shows the outputs for these inputs and then, if `edge`, clocks the gateware.
using Tick = void (*)(void *gateware, const uint32_t *in, uint32_t *out, int edge);

struct Stuck {
    int pin;
    uint32_t level;
};

struct Edge {
    int64_t clock;
    int32_t net, rising;
};

// One call's work and results. Mirrored by `_Job` in engine.py.
struct Job {
    int64_t clocks, bucket_clocks;
    double *buckets;  // [bucket][sum, sum of squares, least, most][net]
    int64_t until_net, until_above;
    double until_level;
    const int32_t *watched;
    int64_t watched_count;
    Edge *edges;
    int64_t edge_room, edge_count;
    uint32_t *pins;  // [clock][inputs, then outputs], or null
    int64_t input_count, output_count;
    int64_t reached;
};

// Currents that decay for ever reach denormal numbers, which x86 handles a hundred times slower.
struct FlushDenormals {
#if defined(__SSE2__)
    unsigned saved = _mm_getcsr();
    FlushDenormals() { _mm_setcsr(saved | 0x8040); }
    ~FlushDenormals() { _mm_setcsr(saved); }
#endif
};

// All that a run changes, so that a copy can go on from where it was made.
struct State {
    alignas(64) double net[MOST_NETS] = {};
    uint32_t in[MOST_PINS] = {}, out[MOST_PINS] = {};
    Statistics statistics;
    Stage stage;
    FrontEnd front;
    std::vector<Pulse> pulses;
    std::vector<Injection> injections;
    std::vector<Stuck> stuck;
    double dt = 0, clock_runs = 1, configured = 1;
    int stage_nets = 0, net_count = 0;
    int64_t now = 0;
    bool changed = true;
    bool high[MOST_NETS];  // of each watched net
};

struct Engine : State {
    Names names;

    int64_t run(Tick tick, void *gateware, Job &job) {
        [[maybe_unused]] FlushDenormals flush;
        if (changed) stage.configure(dt), changed = false;
        for (int w = 0; w < job.watched_count; w++) high[w] = net[job.watched[w]] > 0.5;
        if (!configured) std::fill_n(out, MOST_PINS, 1), tick = nullptr;
        const bool plain = tick && !job.pins && injections.empty() && stuck.empty();

        int64_t done = 0;
        for (double *bucket = job.buckets; done < job.clocks && !job.reached;) {
            statistics.clear(net_count);
            const int64_t end = std::min(job.clocks, done + job.bucket_clocks);
            while (done < end && !job.reached) {
                if (done % PLAN_CLOCKS == 0) plan();
                const int64_t stop = std::min(end, (done / PLAN_CLOCKS + 1) * PLAN_CLOCKS);
                done = plain ? stretch<true>(tick, gateware, job, done, stop)
                             : stretch<false>(tick, gateware, job, done, stop);
            }
            bucket = statistics.write(bucket);
        }
        now += done;
        return done;
    }

private:
    void plan() {
        NetSet moving;
        for (int n = 0; n < stage_nets; n++) moving.set(n);
        for (const Pulse &p : pulses) moving.set(p.net);
        for (const Injection &i : injections) moving.set(i.net);
        front.plan(moving, net, in);
    }

    // Runs the job's clocks from `done` to `stop`, or until its condition, and returns where it got.
    // A `Plain` stretch has gateware, and no injection, stuck pin or log of pins.
    template <bool Plain>
    int64_t stretch(Tick tick, void *gateware, Job &job, int64_t done, int64_t stop) {
        const bool edge = clock_runs != 0, watching = job.watched_count || job.until_net >= 0;
        // Reading nets as vectors just after writing them one by one stalls the processor, so a
        // clock's statistics are owed until the gateware has had its next turn.
        bool owed = false;
        const int64_t start = now;
        while (done < stop) {
            const int64_t clock = start + done;
            for (Pulse &p : pulses) {
                const double level = p.next();
                if (level == net[p.net]) continue;
                if (owed) statistics.add(net), owed = false;
                net[p.net] = level;
            }
            if (Plain) {
                front.sense(net, in, clock);
                tick(gateware, in, out, edge);
            } else {
                for (Injection &i : injections) i.add(net);
                front.sense(net, in, clock);
                for (const Injection &i : injections) i.remove(net);
                for (const Stuck &s : stuck) in[s.pin] = s.level;
                if (tick) tick(gateware, in, out, edge);
                if (job.pins) log_pins(job, done);
            }
            if (owed) statistics.add(net);
            front.drive(out, net, in, clock);
            stage.step(net);
            owed = true, done++;
            if (watching && watch(job, clock)) break;
        }
        statistics.add(net);
        return done;
    }

    void log_pins(Job &job, int64_t row) const {
        uint32_t *log = job.pins + row * (job.input_count + job.output_count);
        std::memcpy(log, in, job.input_count * sizeof *in);
        std::memcpy(log + job.input_count, out, job.output_count * sizeof *out);
    }

    // Notes the edges of `clock`, and says whether the job's condition is met.
    bool watch(Job &job, int64_t clock) {
        for (int w = 0; w < job.watched_count; w++) {
            if ((net[job.watched[w]] > 0.5) == high[w]) continue;
            high[w] = !high[w];
            if (job.edge_count < job.edge_room)
                job.edges[job.edge_count] = {clock, job.watched[w], high[w]};
            job.edge_count++;
        }
        if (job.until_net >= 0)
            job.reached = (net[job.until_net] > job.until_level) == bool(job.until_above);
        return job.reached;
    }
};

}  // namespace
